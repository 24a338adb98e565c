"""Kind `fit`: volume, handle time and patience from a call log, and the model that suits them."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from planner.errors import listed
from planner.jobs.base import Output, Result
from planner.jobs.context import Context
from planner.jobs.demand.log_fields import LogFields, load_calls
from planner.jobs.table_fields import Interval
from planner.tables.zone_names import name_of_zone
from planner.units import MINUTE, counted, format_duration

if TYPE_CHECKING:
    from planner.demand.logs.calls import Calls
    from planner.demand.logs.intervals import Counts
    from planner.demand.logs.patience import PatienceFit
    from planner.demand.logs.redials import RedialFit
    from planner.demand.logs.service import ServiceFit

# With fewer callers giving up than this, Erlang A and Erlang C give much the same staffing.
_NEGLIGIBLE_ABANDONMENT = 0.01


class FitJob(LogFields):
    """Estimate volume, handle time and patience from a call log."""

    kind: Literal["fit"] = "fit"
    interval: Interval = Field(30.0 * MINUTE, description="The interval to count calls in.")


class FitInterval(Output):
    """The calls that arrived in an interval. Where none was handled, `aht` is that of the whole log."""

    start: datetime = Field(description="When the interval starts, in local time.")
    volume: int = Field(description="The calls offered.")
    abandoned: int = Field(description="Those whose callers gave up.")
    aht: float | None = Field(None, description="The mean handle time in seconds.")


class Assumption(Output):
    """A test of one assumption of the Erlang models."""

    name: Literal["poisson_arrivals", "exponential_service", "exponential_patience"] = Field(
        description="The assumption."
    )
    holds: bool | None = Field(description="Whether it is close enough to right; null with too few calls to tell.")
    value: float | None = Field(description="The measure tested, which is 1 where the assumption is exactly right.")
    p_value: float | None = Field(description="The chance of so large a departure if the assumption were right.")
    verdict: str = Field(description="The finding, in a sentence.")


class ServiceFamily(Output):
    """How well a family of distributions fits the log's handle times."""

    name: str = Field(description="The family, as service_distribution names it.")
    distance: float = Field(description="The largest gap between its distribution function and the log's.")


class SurvivalPoint(Output):
    """A point on a survival curve."""

    time: float = Field(description="A length of time, in seconds.")
    observed: float = Field(description="The share that lasts longer, by the log.")
    exponential: float = Field(description="That share in an exponential distribution with the same mean.")
    fitted: float | None = Field(None, description="That share in the fitted family, for handle times.")


class FitResult(Result):
    """What a call log shows. It can stand as the `forecast` of a plan, or as the `history` of a forecast."""

    kind: Literal["fit"] = "fit"
    model: Literal["Erlang C", "Erlang A", "simulation"] = Field(description="The model that suits these calls.")
    advice: str = Field(description="How to plan with that model, in a sentence.")
    offered: int = Field(description="The calls that were answered, abandoned or diverted.")
    answered: int = Field(description="The calls that reached an agent.")
    abandoned: int = Field(description="The calls whose callers gave up waiting.")
    diverted: int = Field(description="The calls that went elsewhere unanswered, as to voicemail or a busy tone.")
    aht: float | None = Field(description="The mean handle time of answered calls, in seconds.")
    service_scv: float | None = Field(description="The variance of handle times over their squared mean.")
    service_distribution: str | None = Field(description="The family of distributions closest to the handle times.")
    mean_wait: float | None = Field(description="The mean time in the queue of all offered calls, in seconds.")
    patience: float | None = Field(description="The mean time that callers would wait before giving up, in seconds.")
    patience_low: float | None = Field(description="The lower end of the 95% interval for patience.")
    patience_high: float | None = Field(description="The upper end of the 95% interval for patience.")
    redial: float | None = Field(
        None, description="Where the log identifies callers, the share of those who give up who call again within 1h."
    )
    redial_low: float | None = Field(None, description="The lower end of the 95% interval for that share.")
    redial_high: float | None = Field(None, description="The upper end of the 95% interval for that share.")
    redial_after: float | None = Field(None, description="Their mean time until they call again, in seconds.")
    interval: float = Field(description="The length of an interval, in seconds.")
    timezone: str | None = Field(description="The time zone of the starts, if one is known.")
    checks: list[Assumption] = Field(description="The tests of what the Erlang models assume.")
    intervals: list[FitInterval] = Field(description="The calls of every open interval, in order of time.")
    service_times: list[float] = Field(description="Equally likely handle times that stand for the log's own.")
    service_families: list[ServiceFamily] = Field(description="Each family that was fitted to the handle times.")
    service_curve: list[SurvivalPoint] = Field(description="The share of calls that last longer than each time.")
    patience_curve: list[SurvivalPoint] = Field(
        description="The Kaplan-Meier curve: the share of callers who would wait longer than each time."
    )


def run(job: FitJob, context: Context) -> FitResult:
    import numpy as np

    from planner.demand.logs.intervals import count_calls
    from planner.demand.logs.patience import fit_patience
    from planner.demand.logs.redials import fit_redials
    from planner.demand.logs.service import fit_service

    context.progress(0.0, "Reading the log")
    calls = load_calls(job, context)
    context.progress(0.7, "Fitting")
    service = fit_service(calls.handle[calls.served]) if calls.served.any() else None
    timed = ~np.isnan(calls.wait)
    # Leaving out the waits of all who were answered, or of all who gave up, would skew patience beyond use.
    enough = all(timed[group].mean() >= 0.5 for group in (calls.answered, calls.abandoned) if group.any())
    patience = fit_patience(calls.wait[timed], calls.abandoned[timed]) if enough else None
    checks = _checks(calls, service, patience)
    answered = int(calls.answered.sum())
    abandoned = int(calls.abandoned.sum())
    model, advice = _advice(checks, service, patience, abandoned / len(calls))
    redials = fit_redials(calls)
    return FitResult(
        summary=f"{_findings(len(calls), abandoned, service, patience)} {advice}",
        notes=[*calls.notes, *_cautions(calls, service, patience), *_on_redials(redials, abandoned / len(calls))],
        model=model,
        advice=advice,
        offered=len(calls),
        answered=answered,
        abandoned=abandoned,
        diverted=len(calls) - answered - abandoned,
        aht=service.mean if service else None,
        service_scv=service.scv if service else None,
        service_distribution=service.family if service else None,
        mean_wait=float(calls.wait[timed].mean()) if enough and timed.any() else None,
        patience=patience.mean if patience else None,
        patience_low=patience.low if patience else None,
        patience_high=patience.high if patience else None,
        redial=redials.share if redials else None,
        redial_low=redials.low if redials else None,
        redial_high=redials.high if redials else None,
        redial_after=redials.delay if redials else None,
        interval=job.interval,
        timezone=name_of_zone(calls.start.tz),
        checks=checks,
        intervals=_intervals(count_calls(calls, int(job.interval), job.hours), service),
        service_times=service.times.tolist() if service else [],
        service_families=[ServiceFamily(name=n, distance=d) for n, d in (service.distances if service else {}).items()],
        service_curve=_service_curve(calls, service) if service else [],
        patience_curve=_patience_curve(patience) if patience else [],
    )


def _checks(calls: "Calls", service: "ServiceFit | None", patience: "PatienceFit | None") -> list[Assumption]:
    from planner.demand.logs.arrivals import check_poisson
    from planner.demand.logs.calls import seconds

    checks = [Assumption(name="poisson_arrivals", **asdict(check_poisson(seconds(calls.start))))]
    if service:
        checks.append(Assumption(name="exponential_service", **asdict(service.check)))
    if patience:
        checks.append(Assumption(name="exponential_patience", **asdict(patience.check)))
    return checks


def _findings(offered: int, abandoned: int, service: "ServiceFit | None", patience: "PatienceFit | None") -> str:
    means = [f"handle time is {format_duration(service.mean)}"] if service else []
    means += [f"patience is {format_duration(patience.mean)}"] if patience else []
    counts = f"Of {counted(offered, 'call')} offered, {abandoned:,} gave up ({abandoned / offered:.1%})."
    return f"{counts} Mean {' and mean '.join(means)}." if means else counts


def _advice(
    checks: list[Assumption], service: "ServiceFit | None", patience: "PatienceFit | None", abandonment: float
) -> tuple[Literal["Erlang C", "Erlang A", "simulation"], str]:
    erlang: Literal["Erlang C", "Erlang A"] = "Erlang A" if abandonment >= _NEGLIGIBLE_ABANDONMENT else "Erlang C"
    how = f'{erlang} (patience = "{patience.mean:.0f}s")' if patience and erlang == "Erlang A" else erlang
    arrivals = checks[0]
    caveat = f" {arrivals.verdict}" if arrivals.holds is False else ""
    if service and service.check.holds is False:
        law = f'service_distribution = "{service.family}" and service_scv = {service.scv:.3g}'
        return "simulation", f"Handle times are not exponential: plan with {how}, then simulate with {law}.{caveat}"
    if caveat:
        return erlang, f"{how} is the nearest model, but only roughly right.{caveat}"
    if arrivals.holds is None or not service or service.check.holds is None:
        return erlang, f"Use {how}, though this log cannot test all that it assumes."
    return erlang, f"{how} suits these calls."


def _cautions(calls: "Calls", service: "ServiceFit | None", patience: "PatienceFit | None") -> Iterator[str]:
    import pandas as pd

    days = calls.start.tz_localize(None).normalize().unique()
    span = pd.date_range(days[0], days[-1]).difference(days)
    if len(absent := span[span.day_of_week.isin(days.day_of_week)]):
        yield f"The log has no calls on {listed(absent.date, 6)}. Such days count as closed."
    if not service:
        yield 'The log shows no handle times. Set columns to "handle=HEADING", or give a plan its own aht.'
    elif unknown := int((calls.answered & ~calls.served).sum()):
        yield f"Counted {counted(unknown, 'answered call')} with no handle time as offered, but not in the mean."
    if service and service.outliers:
        yield (
            f"The handle times include {counted(service.outliers, 'call')} many times longer than usual, which "
            f"raises service_scv. Check the longest, {format_duration(float(calls.handle[calls.served].max()))}."
        )
    if not patience and calls.abandoned.any():
        yield 'Patience needs the waits of both answered and abandoned calls. Set columns to "wait=HEADING".'
    elif not patience:
        yield "Nobody gave up, so the log cannot show patience."


def _on_redials(redials: "RedialFit | None", abandonment: float) -> Iterator[str]:
    if redials and redials.delay:
        yield (
            f"Of {counted(redials.sample, 'identified caller')} who gave up, {redials.share:.0%} called again within "
            f"an hour beyond those who would have anyway, on average after {format_duration(round(redials.delay))}. "
            f"Such redials are about {redials.share * abandonment:.1%} of the log's calls. A queue that is given "
            "redial takes volumes without them."
        )


def _intervals(counts: "Counts", service: "ServiceFit | None") -> list[FitInterval]:
    usual = service.mean if service else None
    rows = zip(counts.start.to_pydatetime(), counts.volume.tolist(), counts.abandoned.tolist(), counts.aht, strict=True)
    return [
        FitInterval(start=start, volume=volume, abandoned=abandoned, aht=usual if math.isnan(aht) else aht)
        for start, volume, abandoned, aht in rows
    ]


def _service_curve(calls: "Calls", service: "ServiceFit") -> list[SurvivalPoint]:
    import numpy as np

    handle = np.sort(calls.handle[calls.served])
    times = np.linspace(0, np.quantile(handle, 0.99), 61)
    longer = 1 - np.searchsorted(handle, times, side="right") / len(handle)
    return [
        SurvivalPoint(time=time, observed=observed, exponential=math.exp(-time / service.mean), fitted=fitted)
        for time, observed, fitted in zip(times, longer, service.law.above(0, times), strict=True)
    ]


def _patience_curve(patience: "PatienceFit") -> list[SurvivalPoint]:
    return [
        SurvivalPoint(time=time, observed=observed, exponential=math.exp(-time / patience.mean))
        for time, observed in zip(patience.times, patience.waiting, strict=True)
    ]
