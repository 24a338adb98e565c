"""The tuning numbers of the search for several queues. None depends on the machine's speed, so results repeat.

They trade time against cost. Only `risk` bears on whether a plan that is returned holds.
"""

import math
from dataclasses import dataclass, replace

_FEWEST_CALLS = 50
"""Smaller centres get no more rounds than one with this many calls."""


@dataclass(frozen=True)
class Tuning:
    """Samples are counted in batches of runs. An agent-interval is one person on duty for one interval."""

    risk: float = 0.05
    """The greatest chance that the final check passes a staffing that misses a target."""

    check_batches: int = 64
    """The batches of a first final check. It takes more when they leave it in doubt."""
    check_runs: int = 4000
    """The runs in those batches, for a centre with `usual_calls`. More allow a thinner margin."""
    usual_calls: float = 2500
    """Calls in one run."""
    size_exponent: float = 0.65
    """Runs fall with the calls in one to this power, since a larger centre varies less and costs more to play."""
    most_runs: int = 12_000
    """The most runs in a first check, for the smallest centres."""
    check_doublings: int = 2
    """How often a check that is in doubt doubles its sample before it fails."""
    search_batches: int = 8
    """The batches on which the search first looks at a staffing."""
    most_search_batches: int = 64
    """The most that it gives to one that may be the best so far."""
    slope_batches: int = 2
    """The batches on which slopes are measured, for each group with more people and with fewer."""
    margin: float = 3.0
    """What the search keeps in hand, in standard errors of a first check, so that few plans fail it."""
    fewest_failures: float = 12
    """A target cannot be confirmed where the calls that it allows to fail in a check are fewer than this."""

    prior_slope: float = 2.2
    """Where simulation shows little, one more person adds this over the root of the head count to the log odds."""
    prior_weight: float = 4.0
    """That guess counts as much as this many calls that could have gone either way."""
    least_slope: float = 0.01
    """Slopes under this share of the largest in their row are dropped."""

    cut_rounds: int = 3
    """Rounds of cutting planes on the linear programme."""
    cut_batches: int = 4
    """The batches that set the level of each round's cuts."""
    time_after_cuts: float = 2.0
    """Those rounds stop early unless this many times the time used is left for local search."""
    kept_cuts: int = 2
    """Cuts are estimates, so only those of this many latest rounds are kept."""
    trust_radius: float = 0.9
    """A head count may move freely by this times its root in the first round, and by less in each later one."""
    trust_shrink: float = 0.7
    """What the radius is multiplied by in each round."""
    trust_cost: float = 0.25
    """The cost of moving further, in agent-intervals. It outweighs a cheaper mix, and not the shape of a shift."""
    shortfall_cost: float = 50.0
    """The cost in the linear programme of falling one agent-interval short of a target, in agent-intervals."""

    local_rounds: int = 13
    """Rounds of local search, each ending in a simulation, for a centre with `usual_calls`."""
    rounds_exponent: float = 0.2
    """They fall with the calls to this power, since in a larger centre a round is dearer and a shift matters less."""
    rescue_rounds: int = 12
    """Further rounds, if those leave no schedule that passes."""
    slopes_every: int = 6
    """Slopes are measured again after this many rounds. Between times only the level is."""
    cautions: tuple[float, ...] = (-0.1, -0.03, 0.002, 0.008, 0.02, 0.05, 0.12, 0.3, 0.8)
    """Shares by which local search discounts a gain and inflates a loss. With more, it changes less and errs less.

    Those below 0 try schedules that the model expects to miss narrowly, since it may be wrong.
    """
    first_caution: int = 4
    """The place among them with which a search begins, and goes on after a pass."""
    drift_cost: float = 0.5
    """Times the caution, what a head count that moves by one costs the search, in agent-intervals."""
    cooling: float = 5.0
    """Temperatures are divided by one and this times the caution, so that a repair stays near the schedule."""
    moves_per_person: int = 4000
    """Moves tried in one round, for each shift in the schedule."""
    fewest_moves: int = 40_000
    """The fewest in a round."""
    most_moves: int = 250_000
    """The most in a round."""
    first_temperature: float = 0.25
    """A move that is worse by this many agent-intervals is first taken one time in e."""
    last_temperature: float = 0.04
    """The same at the end of a round."""
    first_penalty: float = 1.0
    """What local search first pays for each agent-interval of shortfall, in agent-intervals."""
    least_penalty: float = 0.3
    """The least that this falls to."""
    most_penalty: float = 500.0
    """The most that it, or a target's weight, rises to."""
    penalty_changes: int = 400
    """How often they change in one round."""
    penalty_rise: float = 1.01
    """What the penalty is multiplied by while any target is missed."""
    penalty_fall: float = 1.2
    """What it is divided by while all hold. The search then tries cheaper schedules that miss."""
    weight_rise: float = 1.3
    """What a target's weight is multiplied by while it is missed."""
    weight_fall: float = 1.03
    """What it is divided by, down to 1, while it holds."""
    patterns_per_start: int = 40
    """The most placements of breaks that local search tries for one start."""

    mending_rounds: int = 3
    """Rounds of local search after a final check has failed."""
    most_checks: int = 6
    """The most schedules of one block that go to the final check."""
    block_time: float = 1.3
    """A block may take this many times its fair share of the time left."""
    search_time: float = 0.75
    """The share of a block's time for the search. The rest is kept for the final check."""

    quick_rounds: int = 4
    """Rounds of local search from a known schedule, as for a budget, a step of confidence or an extra skill."""
    scenarios: int = 60
    """Ways that the forecasts may turn out, on which a confidence is measured."""
    calibrations: int = 2
    """Quick plans of the busiest block, each of which corrects the margin for a confidence."""
    close_share: float = 0.04
    """A margin is kept if it holds on up to this share of days more than was asked for."""
    budget_steps: int = 7
    """Levels of the first target that are tried under a budget."""
    skills_searched: int = 2
    """How many of the most promising extra skills are planned with."""
    skills_screened: int = 48
    """The most extra skills that are played out to find those."""
    screen_batches: int = 1
    """The batches on which each is played out."""

    def rounds_for(self, calls: float) -> int:
        """The rounds of local search for a block with this many calls."""
        return round(self.local_rounds * math.pow(self.usual_calls / max(calls, _FEWEST_CALLS), self.rounds_exponent))

    def rough(self) -> "Tuning":
        """For an estimate that has no final check: the same margins, from fewer runs."""
        return replace(self, most_search_batches=self.search_batches, rescue_rounds=self.quick_rounds)


def tuning_for(effort: str) -> Tuning:
    """The tuning of a job's `effort`: quick, normal or thorough."""
    if effort == "quick":
        return Tuning(check_runs=1500, most_runs=4000, cut_rounds=2, local_rounds=4, skills_searched=0)
    if effort == "thorough":
        return Tuning(check_runs=12_000, most_runs=30_000, cut_rounds=5, local_rounds=40, skills_searched=4)
    return Tuning()
