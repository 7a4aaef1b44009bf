"""How many of a fleet's units will fail, year by year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.equipment.assets._counts import (
    mixture_quantiles,
    poisson_binomial_quantiles,
    sum_quantiles,
)
from gridrel.equipment.assets._remaining import check_ages, refuse_group
from gridrel.equipment.assets._renewal import Renewals
from gridrel.equipment.life._check import scatter_between_years
from gridrel.equipment.life._distribution import LifeDistribution, model_of
from gridrel.equipment.life._fitted import LifeFit, estimate_behind
from gridrel.equipment.life._groups import LifeGroups
from gridrel.equipment.life._models import LifetimeModel
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.limits import MAX_FORECAST_UNITS, MAX_FORECAST_YEARS, check_size
from gridrel.results import Result

# Bands of age, and steps of time, for the failures of replacements.
_BANDS, _STEPS = 400, 2000
# The same for each of the hundreds of plausible lives, which only widen the interval.
_ROUGH_BANDS, _ROUGH_STEPS = 24, 100
_PAIRINGS = 2000


@dataclass(frozen=True, eq=False)
class FailureForecast(Result):
    """Expected `failures` within each year and `cumulative` by its end, with bounds on that."""

    year: Floats
    failures: Floats
    cumulative: Floats
    lower: Floats
    upper: Floats


def failure_forecast(
    life: LifeDistribution | LifeFit | LifeGroups,
    years: int,
    age: ArrayLike | None = None,
    count: ArrayLike = 1,
    *,
    confidence: float = 0.95,
    replace: bool = False,
    time_per_year: float = 1.0,
    scatter: bool = False,
    group: ArrayLike | None = None,
) -> FailureForecast:
    """The failures among `count` units of each `age`; by default, a fit's units still in service.

    A unit fails by year t with probability 1 - R(age + t) / R(age), so the count is
    Poisson-binomial. With a fit, the interval also carries the fit's uncertainty. With `replace`,
    each failed unit gives way to a new one, which may fail too. `time_per_year` is how much a
    unit ages in a year, in the life's unit. `scatter` widens the interval by how much the years
    of a register have differed from the fit. Groups are forecast apart and added up; `group`
    says whose each age is.
    """
    tail = (1 - checks.confidence_level(confidence)) / 2
    last = checks.one_whole(years, "years", least=1)
    check_size(last, MAX_FORECAST_YEARS, "years", "years", "enter how many years to look ahead")
    period = _Period(int(last), checks.one_positive(time_per_year, "time_per_year"), replace)
    levels = np.array([tail, 1 - tail])
    if scatter and not isinstance(life, LifeFit | LifeGroups):
        problem = "needs the records of a register, and the life has parameters; leave it out"
        raise UnreadableError("scatter", problem, code="not_applicable")
    if isinstance(life, LifeGroups):
        if age is None and group is not None:
            raise UnreadableError("group", "needs an age for each label", code="not_applicable")
        fleets = {name: records.in_service for name, records in life.records.items()}
        if age is not None:
            ages, counts = checks.same_length("fleet", age=age, count=count)
            rows = life.rows_of(group, len(ages), "fleet")
            fleets = {name: (ages[own], counts[own]) for name, own in rows.items()}
        with np.errstate(all="ignore"):
            units = _fleet(life.pooled, model_of(life.pooled), age, count)[1].sum()
            return period.table(*_of_groups(life, fleets, period, levels, scatter), units)
    refuse_group(group)
    with np.errstate(all="ignore"):
        model = model_of(life)
        ages, counts = _fleet(life, model, age, count)
        mean, bounds = period.forecast(model, ages, counts, levels)
        if isinstance(life, LifeFit):
            moments, weight = _plausible_moments(life, period, ages, counts, mean)
            lower, upper = _quantiles(moments, weight, levels, life if scatter else None)
            bounds = np.array([np.minimum(bounds[0], lower), np.maximum(bounds[1], upper)])
    return period.table(mean, bounds, counts.sum())


def _of_groups(
    groups: LifeGroups,
    fleets: dict[str, tuple[Floats, Floats]],
    period: "_Period",
    levels: Floats,
    scatter: bool,
) -> tuple[Floats, Floats]:
    """The groups' fits are independent, so their plausible models are paired at random."""
    mean, moments = np.zeros(period.years), np.zeros((_PAIRINGS, 2, period.years))
    shares, random = (np.arange(_PAIRINGS) + 0.5) / _PAIRINGS, np.random.default_rng(0)
    for name, (ages, counts) in fleets.items():
        if counts.any():
            fit = groups.fit_of(name)
            ages, counts = _fleet(fit, model_of(fit), ages, counts)
            own, _ = period.forecast(model_of(fit), ages, counts, levels)
            plausible, weight = _plausible_moments(fit, period, ages, counts, own)
            mean += own
            moments += plausible[random.permutation(np.searchsorted(weight.cumsum(), shares))]
    weight = np.full(_PAIRINGS, 1 / _PAIRINGS)
    return mean, _quantiles(moments, weight, levels, groups.pooled if scatter else None)


def _fleet(
    life: LifeDistribution | LifeFit, model: LifetimeModel, age: ArrayLike | None, count: ArrayLike
) -> tuple[Floats, Floats]:
    """The distinct ages, ascending, and the units of each."""
    if age is not None:
        ages, counts = checks.same_length(
            "fleet",
            age=checks.non_negative(age, "fleet", "age"),
            count=checks.whole(count, "fleet", "count"),
        )
        check_ages(model, ages, "fleet", "age")
    elif isinstance(life, LifeFit) and np.array_equal(count, 1):
        ages, counts = life.data.in_service
    else:
        problem = "is missing; give the ages of the units in service"
        raise UnreadableError("fleet", problem, code="missing")
    if not counts.any():
        problem = "no unit is in service; give the ages of those to forecast"
        raise NoAnswerError("fleet", problem, code="empty")
    check_size(counts.sum(), MAX_FORECAST_UNITS, "fleet", "units", "check the counts")
    distinct, which = np.unique(ages[counts > 0], return_inverse=True)
    return distinct, np.bincount(which, counts[counts > 0])


@dataclass(frozen=True)
class _Period:
    years: int
    year: float
    replace: bool

    @property
    def spans(self) -> Floats:
        return np.arange(1, self.years + 1) * self.year

    def table(self, mean: Floats, bounds: Floats, units: float) -> FailureForecast:
        lower, upper = bounds if self.replace else np.minimum(bounds, units)
        years = np.arange(1.0, self.years + 1)
        return FailureForecast(years, np.diff(mean, prepend=0.0), mean, lower, upper)

    def forecast(
        self, model: LifetimeModel, ages: Floats, counts: Floats, levels: Floats
    ) -> tuple[Floats, Floats]:
        """Each year's expected count, and its quantiles at each level, if the life is this one."""
        means, quantiles = [], []
        for chance in model.failed_within_each(ages, self.spans):
            means.append(counts @ chance)
            if not self.replace:
                quantiles.append(poisson_binomial_quantiles(chance, counts, levels))
        mean = np.array(means)
        if self.replace:
            ages, counts = _banded(ages, counts, _BANDS)
            chances = Renewals(model, ages, self.years, self.year, _STEPS).chances()
            mean += chances[..., 1:] @ np.arange(chances.shape[2] - 1) @ counts
            quantiles = [sum_quantiles(year, counts, levels) for year in chances]
        return mean, np.transpose(quantiles)

    def moments(self, model: LifetimeModel, ages: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of each year's count."""
        if self.replace:
            mean, variance = Renewals(model, ages, self.years, self.year, _ROUGH_STEPS).moments()
        else:
            mean = model.failed_within(ages, self.spans[:, None])
            variance = mean * (1 - mean)
        return mean @ counts, variance @ counts


def _plausible_moments(
    fit: LifeFit, period: _Period, ages: Floats, counts: Floats, mean: Floats
) -> tuple[Floats, Floats]:
    """The count's mean and variance by year for each plausible model, and the models' weights."""
    ages, counts = _banded(ages, counts, _ROUGH_BANDS)
    models, weight = estimate_behind(fit).plausible_models()
    moments = np.array([period.moments(model, ages, counts) for model in models])
    # What the rough bands and steps miss for the fitted life, they miss for its neighbours too.
    rough, _ = period.moments(model_of(fit), ages, counts)
    moments *= np.where(rough > 1e-6, mean / rough, 1.0)
    return moments, weight


def _quantiles(
    moments: Floats, weight: Floats, levels: Floats, scattered: LifeFit | None
) -> Floats:
    """Of the count, mixed over the models, and with the scatter between the years of a fit."""
    mean, variance = moments[:, 0], moments[:, 1]
    if scattered:
        yearly, of_level = scatter_between_years(scattered)
        squares = (np.diff(mean, prepend=0.0) ** 2).cumsum(axis=1)
        variance = variance + yearly * (1 + of_level) * squares + of_level * mean**2
    return np.array([mixture_quantiles(mean, variance, weight, level) for level in levels])


def _banded(ages: Floats, counts: Floats, bands: int) -> tuple[Floats, Floats]:
    """At most so many bands, each at its mean age. None is wide, and none holds many units."""
    if len(ages) <= bands:
        return ages, counts
    position = (ages - ages[0]) / (ages[-1] - ages[0]) + (counts.cumsum() - counts) / counts.sum()
    firsts = np.flatnonzero(np.diff(np.floor(position * bands / 2), prepend=-1))
    units = np.add.reduceat(counts, firsts)
    return np.add.reduceat(counts * ages, firsts) / units, units
