"""A fitted life distribution, and what can be read from it in the data's own unit of time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.equipment._bounded_estimate import (
    Estimate,
    EstimateColumns,
    estimate,
    estimate_columns,
)
from gridrel.equipment.life._confidence_bounds import Offset, Pair, ProfileBounds, WaldBounds
from gridrel.equipment.life._families import Family, Numbers
from gridrel.equipment.life._likelihood import Maximum
from gridrel.equipment.life._models import Distribution, LifetimeModel, LocationScale
from gridrel.equipment.life._plausible import plausible_parameters
from gridrel.equipment.life._records import LifeData
from gridrel.equipment.life._regression import correlation, paper_x, paper_y
from gridrel.errors import NoAnswerError
from gridrel.limits import MAX_LIFE_RECORDS, MAX_PROFILE_WORK, check_size
from gridrel.results import Result


class Axis(NamedTuple):
    """Time measured from the longest record, so that no fit depends on the unit."""

    longest: float
    is_logarithmic: bool

    def place(self, time: Floats) -> Floats:
        if self.is_logarithmic:
            return np.log(time) - np.log(self.longest)
        return (time - self.longest) / self.longest

    def time(self, place: Floats) -> Floats:
        if self.is_logarithmic:
            return np.exp(place + math.log(self.longest))
        return (place + 1) * self.longest


@dataclass(frozen=True, eq=False)
class LifeCurve(Result):
    """`lower` and `upper` bound the reliability."""

    time: Floats
    reliability: Floats
    lower: Floats
    upper: Floats
    density: Floats
    hazard: Floats
    cumulative_hazard: Floats


@dataclass(frozen=True, eq=False)
class LifeQuantiles(Result):
    reliability: Floats
    life: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class LifeRanks(Result):
    """A row for each failure. `x` and `y` place it on probability paper; `line` is the fit's y."""

    time: Floats
    rank: Floats
    probability: Floats
    x: Floats
    y: Floats
    line: Floats


class Estimated(Protocol):
    """What stands behind a fit. `best_model` is the likeliest, whatever the method."""

    name: str
    data: LifeData
    model: LifetimeModel
    best_model: LifetimeModel
    fixed_shape: float | None

    def fit(self) -> LifeFit: ...

    def curve(self, times: Floats) -> LifeCurve: ...

    def quantiles(self, reliability: Floats) -> LifeQuantiles: ...

    def ranks(self) -> LifeRanks: ...

    def plausible_models(self) -> tuple[list[LifetimeModel], Floats]:
        """The models that the records leave plausible, and their weights, which add up to 1."""


@dataclass(frozen=True, eq=False)
class LifeFit(Result, Distribution):
    """`b10` is the life by which a tenth have failed."""

    distribution: str
    method: str
    parameters: dict[str, Estimate]
    mean_life: Estimate
    b10: Estimate
    log_likelihood: float | None
    aic: float | None
    _estimate: Estimated = field(repr=False)

    @property
    def data(self) -> LifeData:
        return self._estimate.data

    @property
    def failures(self) -> float:
        return self.data.failures

    @property
    def suspensions(self) -> float:
        return self.data.size - self.failures

    @property
    def fixed_shape(self) -> float | None:
        """The shape, if it was given and not fitted."""
        return self._estimate.fixed_shape

    @cached_property
    def correlation(self) -> float | None:
        """Pearson's, on the probability plot."""
        if not 0 < self.failures <= MAX_LIFE_RECORDS or self.data.last_sound is not None:
            return None
        with np.errstate(all="ignore"):
            points = self._estimate.ranks()
            return correlation(points.x, points.y)

    def curve(self, times: ArrayLike) -> LifeCurve:
        """The reliability of a new unit at these times, with bounds for each time on its own."""
        with np.errstate(all="ignore"):
            return self._estimate.curve(np.ravel(checks.non_negative(times, "times")))

    def life_at(self, reliability: ArrayLike) -> LifeQuantiles:
        """The lives that these fractions of new units survive."""
        shares = checks.fraction(reliability, "reliability")
        problem = "{} has no life; enter more than 0 and less than 1"
        checks.require((shares > 0) & (shares < 1), "reliability", problem, shares)
        with np.errstate(all="ignore"):
            return self._estimate.quantiles(np.ravel(shares))

    def _lifetime_model(self) -> LifetimeModel:
        self.data.require_failures(
            "there is no life to plan on; give its parameters instead", "life"
        )
        return self._estimate.model

    def __repr__(self) -> str:
        rows = self.parameters | {"mean_life": self.mean_life, "b10": self.b10}
        counts = f"{self.failures:,.0f} failed and {self.suspensions:,.0f} suspended"
        lines = [f"{name} = {row!r}" for name, row in rows.items() if row != (None, None, None)]
        return "\n".join([f"{self.distribution} by {self.method}, from {counts}", *lines])

    def table_columns(self) -> EstimateColumns:
        lives = {"mean_life": self.mean_life, "b10": self.b10}
        plain = ("correlation", "log_likelihood", "aic", "failures", "suspensions")
        return estimate_columns(
            self.parameters | lives | {name: Estimate(getattr(self, name)) for name in plain}
        )


def estimate_behind(fit: LifeFit) -> Estimated:
    """For this package's checks and plans."""
    return fit._estimate  # noqa: SLF001


class LocationScaleEstimate:
    """`line` is the estimate. `bounds` come from the likelihood, whatever the method."""

    def __init__(
        self, data: LifeData, axis: Axis, method: str, line: Maximum, bounds: WaldBounds
    ) -> None:
        self.data, self.axis, self.method, self.line, self.bounds = data, axis, method, line, bounds
        self.family = family = bounds.family
        self.name = family.name
        self.model = self._model_at(line.location, line.spread)
        self.best_model = self._model_at(bounds.best.location, bounds.best.spread)
        self.fixed_shape: float | None = None
        if family.shape_power and not line.spread_variance:
            self.fixed_shape = float(np.exp(family.shape_power * line.spread))

    def _model_at(self, location: float, spread: float) -> LifetimeModel:
        longest = self.axis.longest
        if self.axis.is_logarithmic:
            return LocationScale(self.family, location + math.log(longest), spread)
        return LocationScale(self.family, (location + 1) * longest, spread + math.log(longest))

    def plausible_models(self) -> tuple[list[LifetimeModel], Floats]:
        locations, spreads, weight = plausible_parameters(self.bounds.likelihood, self.bounds.best)
        return [*map(self._model_at, locations.tolist(), spreads.tolist())], weight

    def fit(self) -> LifeFit:
        family, likelihood = self.family, self.bounds.likelihood
        # Back from a density along the axis to one in time.
        densities, places = likelihood.densities
        stretch = densities * math.log(self.axis.longest) + family.is_logarithmic * places
        height = self.line.height - stretch
        free = 2 if self.line.spread_variance else 1
        log_likelihood, aic, _ = estimate(height, 2 * free - 2 * height)
        mean = Estimate(None)
        if family.mean_offset(self.line.spread) < math.inf:
            mean = estimate(*self.axis.time(self._places(family.mean_offset)))
        b10 = estimate(*self._lives(float(family.score_of(math.log(0.9)))))
        return LifeFit(
            family.name, self.method, self._parameters(), mean, b10, log_likelihood, aic, self
        )

    def _parameters(self) -> dict[str, Estimate]:
        family, spread, longest = self.family, self.line.spread, self.axis.longest
        places = self._places(family.scale_offset)
        spreads = np.array([spread, math.nan, math.nan])
        if self.line.spread_variance:
            spreads = self._around(spread, self.bounds.spread())
        if family.name == "lognormal":
            numbers = {"log_mean": places + math.log(longest), "log_sd": np.exp(spreads)}
        elif family.name == "normal":
            numbers = {"mean": self.axis.time(places), "sd": np.exp(spreads) * longest}
        else:
            shape = {"shape": np.exp(family.shape_power * spreads[[0, 2, 1]])}
            numbers = (shape if family.shape_power else {}) | {"scale": self.axis.time(places)}
        for name, (value, _, _) in numbers.items():
            if math.isinf(value) or (value == 0 and name in ("scale", "sd")):
                problem = f"the {name} is too large or small to hold; try another distribution"
                raise NoAnswerError("data", problem, code="overflow")
        return {name: estimate(*row) for name, row in numbers.items()}

    def curve(self, times: Floats) -> LifeCurve:
        self._check_work(times, "times")
        family, spread = self.family, self.line.spread
        places = self.axis.place(times)
        u = places - self.line.location
        _, least, most = self._around(family.score(u, spread), self.bounds.scores(places))
        log_survival = family.log_survival(u, spread)
        lower, upper = np.exp(family.log_survival_at(most)), np.exp(family.log_survival_at(least))
        stretch = np.log(times if family.is_logarithmic else self.axis.longest)
        log_hazard = family.log_hazard(u, spread) - stretch
        if family.is_logarithmic:
            new = times == 0
            log_survival[new], lower[new], upper[new] = 0.0, 1.0, 1.0
            log_hazard[new] = self._log_hazard_when_new()
        density = np.where(log_survival == -math.inf, 0.0, np.exp(log_hazard + log_survival))
        columns = np.exp(log_survival), lower, upper, density, np.exp(log_hazard), abs(log_survival)
        return LifeCurve(times, *map(_finite_or_nan, columns))

    def _log_hazard_when_new(self) -> float:
        spread = self.line.spread
        if self.family.name == "lognormal" or spread < 0:
            return -math.inf
        return math.inf if spread > 0 else -self.line.location - math.log(self.axis.longest)

    def quantiles(self, reliability: Floats) -> LifeQuantiles:
        self._check_work(reliability, "reliability")
        lives = self._lives(self.family.score_of(np.log(reliability)))
        return LifeQuantiles(reliability, *_finite_or_nan(lives))

    def ranks(self) -> LifeRanks:
        return plotted(self.data, self.family, self.line.spread, self.model)

    def _places(self, offset: Offset) -> Floats:
        value = self.line.location + offset(self.line.spread)
        return self._around(value, self.bounds.place(offset))

    def _lives(self, scores: Numbers) -> Floats:
        value = self.line.location + self.family.offset(scores, self.line.spread)
        return self.axis.time(self._around(value, self.bounds.quantiles(scores)))

    def _around(self, value: Numbers, bounds: Pair) -> Floats:
        """The value and its bounds, which are widened if a regression's value lies outside."""
        if self.method != "mle":
            bounds = np.minimum(bounds[0], value), np.maximum(bounds[1], value)
        return np.array([value, *bounds])

    def _check_work(self, points: Floats, argument: str) -> None:
        if isinstance(self.bounds, ProfileBounds):
            limit = max(MAX_PROFILE_WORK // max(len(self.data.time), 2000), 1)
            fix = "ask for fewer, or use Wald bounds"
            check_size(len(points), limit, argument, "likelihood bounds on these data", fix)


def plotted(
    data: LifeData, family: Family, spread: float, model: LifetimeModel | None
) -> LifeRanks:
    """On the paper of `family`, which for the gamma depends on its spread."""
    time, rank, probability = data.ranks
    if model and data.entry is not None and data.entry.all():
        # The data say nothing of failures before the first entry, so the fit supplies them.
        probability = -np.expm1(np.log1p(-probability) + model.log_survival(data.entry.min()))
    fitted = model.score(time) if model else time * math.nan
    y, line = (
        paper_y(family, s, spread) for s in (family.score_of(np.log1p(-probability)), fitted)
    )
    return LifeRanks(
        time, rank, probability, paper_x(family, time), *map(_finite_or_nan, (y, line))
    )


def _finite_or_nan(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, math.nan)
