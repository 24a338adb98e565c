"""Whether a model can measure a target at all.

A metric that is zero by the model's nature would meet any limit at any size, and the answer would be wrong in
silence: Erlang C turns nobody away, however few its servers.
"""

from planner.errors import InvalidError, shown
from planner.queueing.kendall import Model
from planner.queueing.targets import Target

_OF_WAITING = ("p_wait", "p_abandon", "mean_wait", "mean_wait_served", "mean_in_queue", "var_in_queue")


def check_measurable(target: Target, model: Model, has_patience: bool) -> None:
    """Refuse a target on something that never happens in the model, naming the model or field in which it does."""
    quoted = shown(str(target))
    arrivals, service, servers, *_ = model.text.split("/")
    if model.servers is None:
        servers = "c"
    laws = f"{arrivals}/{service}"
    population = "" if model.population is None else f"/{model.population}"
    on_waiting = target.metric in _OF_WAITING or (target.percentile is not None and target.metric.endswith("_wait"))
    if target.metric in ("p_loss", "p_full") and model.places is None:
        with_room = 50 if model.unknown or model.servers is None else 2 * model.servers + 10
        raise InvalidError(
            f"model: {model} turns nobody away, so it cannot measure {quoted}. Write {laws}/{servers}/{servers}"
            f"{population} if those who find every server busy are lost (Erlang B), or limit the places, as in "
            f"{laws}/{servers}/{with_room}{population}.",
            field="model",
        )
    if model.servers is None and (on_waiting or target.metric in ("utilization", "service_level")):
        raise InvalidError(
            f"model: {model} has a server for everyone, so it cannot measure {quoted}. "
            f"Limit the servers, as in {laws}/14, or {laws}/c to find how many.",
            field="model",
        )
    if model.is_loss_system and on_waiting:
        queued = f"{laws}/{servers}" + (population and f"/inf{population}")
        raise InvalidError(
            f"model: nobody waits in {model}, so it cannot measure {quoted}. "
            f"Write {queued} for a queue with room to wait, or set a target on blocking, such as 'blocking<=1%'.",
            field="model",
        )
    if target.metric == "p_abandon" and not has_patience:
        raise InvalidError(
            f"patience: without it nobody gives up, so {model} cannot measure {quoted}. "
            "Give the mean time that a customer will wait, such as 2min (Erlang A).",
            field="patience",
        )
