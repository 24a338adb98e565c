"""The laws of a service time, or of the gap between arrivals. Times are in seconds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
import scipy

from planner.arrays import Floats
from planner.errors import InvalidError, shown

Family = Literal["deterministic", "exponential", "gamma", "hyperexponential", "lognormal"]

FIXED_SCV = {"deterministic": 0.0, "exponential": 1.0}
"""The families that leave no choice of variability."""

# Below this, a gamma law's spread is lost in rounding, and it is a constant.
_LEAST_SCV = 1e-12


class Distribution(ABC):
    """A law on times of zero or more, with a mean above zero."""

    mean: float
    scv: float
    """The squared coefficient of variation: variance over squared mean."""

    @property
    @abstractmethod
    def name(self) -> str:
        """The law in a word or two, for a note on what was assumed."""

    @abstractmethod
    def scaled(self, mean: float) -> Self:
        """The same shape with another mean."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[S^order]."""

    @abstractmethod
    def above(self, order: int, x: Floats) -> Floats:
        """E[S^order; S > x]. Order 0 is the chance of exceeding `x`."""

    @abstractmethod
    def nodes(self) -> tuple[Floats, Floats]:
        """Points and weights whose weighted sum of a smooth function is its expectation."""

    @abstractmethod
    def sample(self, random: np.random.Generator, count: int) -> Floats:
        """Independent draws."""

    def excess(self, x: Floats) -> Floats:
        """E[max(S - x, 0)], for `x` of zero or more."""
        return self.above(1, x) - x * self.above(0, x)


@dataclass(frozen=True)
class Gamma(Distribution):
    """Exponential when `scv` is 1, and Erlang with k phases when it is 1/k."""

    mean: float
    scv: float

    @property
    def shape(self) -> float:
        return 1 / self.scv

    @property
    def scale(self) -> float:
        return self.mean * self.scv

    @property
    def name(self) -> str:
        phases = round(self.shape)
        if not math.isclose(phases, self.shape, rel_tol=1e-12):
            return "gamma"
        return "exponential" if phases == 1 else f"Erlang-{phases}"

    def scaled(self, mean: float) -> Self:
        return replace(self, mean=mean)

    def moment(self, order: int) -> float:
        return math.prod(self.mean * (1 + k * self.scv) for k in range(order))

    def above(self, order: int, x: Floats) -> Floats:
        return np.asarray(self.moment(order) * scipy.special.gammaincc(self.shape + order, x / self.scale), float)

    def nodes(self) -> tuple[Floats, Floats]:
        # The trapezoid rule over the log odds of the quantile, which follows the mass whatever the shape.
        odds, step = np.linspace(-40, 70, 1101, retstep=True)
        below = scipy.special.expit(odds)
        beyond = scipy.special.expit(-odds)
        x = np.where(
            odds < 0, scipy.special.gammaincinv(self.shape, below), scipy.special.gammainccinv(self.shape, beyond)
        )
        return x * self.scale, below * beyond * step

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        if self.scv == 1:
            return random.standard_exponential(count) * self.mean
        return random.gamma(self.shape, self.scale, count)


@dataclass(frozen=True)
class Hyperexponential(Distribution):
    """One of two exponential phases, each of which brings half the work. `scv` is 1 or more."""

    mean: float
    scv: float

    @property
    def phases(self) -> list[tuple[float, Gamma]]:
        """The chance and the law of each phase, the short one first."""
        rare = 1 / ((self.scv + 1) * (1 + math.sqrt((self.scv - 1) / (self.scv + 1))))
        return [(chance, exponential(self.mean / (2 * chance))) for chance in (1 - rare, rare)]

    @property
    def name(self) -> str:
        return "two-phase hyperexponential"

    def scaled(self, mean: float) -> Self:
        return replace(self, mean=mean)

    def moment(self, order: int) -> float:
        return sum(chance * phase.moment(order) for chance, phase in self.phases)

    def above(self, order: int, x: Floats) -> Floats:
        short, long = (chance * phase.above(order, x) for chance, phase in self.phases)
        return short + long

    def nodes(self) -> tuple[Floats, Floats]:
        x, weights = exponential(1).nodes()
        return (
            np.concatenate([x * phase.mean for _, phase in self.phases]),
            np.concatenate([weights * chance for chance, _ in self.phases]),
        )

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        (chance, short), (_, long) = self.phases
        return random.standard_exponential(count) * np.where(random.random(count) < chance, short.mean, long.mean)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """The usual law of telephone calls."""

    mean: float
    scv: float

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.scv))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    @property
    def name(self) -> str:
        return "lognormal"

    def scaled(self, mean: float) -> Self:
        return replace(self, mean=mean)

    def moment(self, order: int) -> float:
        return math.prod(self.mean * (1 + self.scv) ** k for k in range(order))

    def above(self, order: int, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.moment(order) * scipy.special.ndtr((self.mu - np.log(x)) / self.sigma + order * self.sigma)

    def nodes(self) -> tuple[Floats, Floats]:
        z, step = np.linspace(-9, 11 + 3 * self.sigma, 1501, retstep=True)
        return np.exp(self.mu + self.sigma * z), np.exp(-z * z / 2) * step / math.sqrt(2 * math.pi)

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        return random.lognormal(self.mu, self.sigma, count)


@dataclass(frozen=True)
class Discrete(Distribution):
    """Distinct `values` in rising order, each with its chance. `discrete` makes one from any observations."""

    values: tuple[float, ...]
    chances: tuple[float, ...]

    def __post_init__(self) -> None:
        values, chances = self.nodes()
        mean = float(chances @ values)
        object.__setattr__(self, "mean", mean)
        object.__setattr__(self, "scv", float(chances @ (values / mean - 1) ** 2))

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        return np.array(self.values), np.array(self.chances)

    @property
    def name(self) -> str:
        return "deterministic" if len(self.values) == 1 else "empirical"

    def scaled(self, mean: float) -> Self:
        return replace(self, values=tuple(value / self.mean * mean for value in self.values))

    def moment(self, order: int) -> float:
        values, chances = self.nodes()
        return float(chances @ values**order)

    def above(self, order: int, x: Floats) -> Floats:
        values, chances = self.nodes()
        tails = np.append(np.cumsum((chances * values**order)[::-1])[::-1], 0.0)
        return tails[np.searchsorted(values, x, side="right")]

    def nodes(self) -> tuple[Floats, Floats]:
        return self._arrays

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        values, chances = self.nodes()
        return np.full(count, values[0]) if len(values) == 1 else random.choice(values, count, p=chances)


def exponential(mean: float) -> Gamma:
    """The memoryless law: Kendall's M."""
    return Gamma(mean, 1.0)


def deterministic(time: float) -> Discrete:
    """A constant: Kendall's D."""
    return Discrete((float(time),), (1.0,))


def discrete(values: Sequence[float] | Floats, weights: Sequence[float] | Floats | None = None) -> Discrete:
    """The law of some observed times, or of a mix of times in proportion to `weights`."""
    distinct, places = np.unique(np.asarray(values, float), return_inverse=True)
    totals = np.bincount(places, weights, len(distinct))
    distinct = distinct[totals > 0]
    totals = totals[totals > 0]
    if not len(distinct) or distinct[0] < 0 or not 0 < distinct[-1] < math.inf:
        raise InvalidError(f"{shown(distinct.tolist())} will not do. Times must be zero or more, and not all zero.")
    return Discrete(tuple(distinct.tolist()), tuple((totals / totals.sum()).tolist()))


def fitted(mean: float, scv: float, family: Family | None = None) -> Distribution:
    """A law with this mean and variability. With no `family` it is gamma, whose `name` says what was assumed.

    Gamma is the one common family that covers every variability and takes in Kendall's D, Ek and M.
    """
    fixed = FIXED_SCV.get(family or "")
    if fixed is not None and scv != fixed:
        raise InvalidError(
            f"The {family} distribution has a squared coefficient of variation of {fixed:g}, not {scv:g}."
        )
    if family == "hyperexponential" and scv < 1:
        raise InvalidError(
            f"The hyperexponential distribution needs a squared coefficient of variation of 1 or more, not {scv:g}. "
            "Choose gamma or lognormal."
        )
    if scv < _LEAST_SCV:
        return deterministic(mean)
    if family == "lognormal":
        return Lognormal(mean, scv)
    return Hyperexponential(mean, scv) if family == "hyperexponential" and scv > 1 else Gamma(mean, scv)
