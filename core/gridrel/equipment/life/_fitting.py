"""Fitting a life distribution to records."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.diagnostics import Option
from gridrel.equipment._roots import falling_root
from gridrel.equipment.life import _families
from gridrel.equipment.life._check import warn_of_misfit
from gridrel.equipment.life._confidence_bounds import (
    ExactBounds,
    ProfileBounds,
    SurvivalBounds,
    WaldBounds,
)
from gridrel.equipment.life._families import Family
from gridrel.equipment.life._fitted import (
    Axis,
    Estimated,
    LifeFit,
    LifeRanks,
    LocationScaleEstimate,
    estimate_behind,
    plotted,
)
from gridrel.equipment.life._gamma import GammaFamily
from gridrel.equipment.life._intervals import IntervalLikelihood
from gridrel.equipment.life._likelihood import (
    Likelihood,
    Maximum,
    NormalLikelihood,
    WeibullLikelihood,
)
from gridrel.equipment.life._mixtures import MIXTURE_PARAMETERS, MixtureEstimate
from gridrel.equipment.life._records import LifeData, as_life_data
from gridrel.equipment.life._regression import regress
from gridrel.errors import NoAnswerError, OutOfRangeError, UnreadableError
from gridrel.results import Result

_FAMILIES: dict[str, tuple[Family, type[Likelihood]]] = {
    "weibull": (_families.WeibullFamily(), WeibullLikelihood),
    "normal": (_families.NormalFamily(), NormalLikelihood),
    "lognormal": (_families.LognormalFamily(), NormalLikelihood),
    "exponential": (_families.ExponentialFamily(), WeibullLikelihood),
    "gamma": (GammaFamily(), Likelihood),
    "loglogistic": (_families.LogLogisticFamily(), Likelihood),
}
_BOUNDS = {"wald": WaldBounds, "likelihood": ProfileBounds, "exact": ExactBounds}
LIFE_DISTRIBUTIONS = (*_FAMILIES, *MIXTURE_PARAMETERS)
# The mixtures are slow, and saved workbooks have room for five rows.
_COMPARED_BY_DEFAULT = 5
LIFE_METHODS = ("mle", "rrx", "rry")
LIFE_BOUNDS = tuple(_BOUNDS)


def fit_life(
    time: ArrayLike | LifeData,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    *,
    distribution: str = "weibull",
    method: str = "mle",
    confidence: float = 0.95,
    shape: float | None = None,
    bounds: str | None = None,
    check: bool = True,
) -> LifeFit:
    """Fit `count` units that failed at `time`, or were suspended then, watched from age `entry`.

    `time` may instead be a whole `LifeData`, such as `interval_data` and `register_data` give.
    The likelihood is Π f(failure) Π (R(lower) - R(upper)) Π R(suspension) / Π R(entry). `shape`
    holds a Weibull or gamma shape. `bounds` is "wald", "likelihood", or "exact", the default for a
    complete normal sample. With `check`, it warns if the fit misses its records.
    """
    data = as_life_data(time, failed, count, entry)
    with np.errstate(all="ignore"):
        fit = _estimated(data, distribution, method, confidence, shape, bounds).fit()
    if check:
        warn_of_misfit(estimate_behind(fit))
    return fit


def _estimated(
    data: LifeData,
    distribution: str,
    method: str,
    confidence: float = 0.95,
    shape: float | None = None,
    bounds: str | None = None,
) -> Estimated:
    name = checks.choice(distribution, LIFE_DISTRIBUTIONS, "distribution")
    method, confidence = _method(method, data), checks.confidence_level(confidence)
    if name in MIXTURE_PARAMETERS:
        given = {
            "method": method != "mle",
            "shape": shape is not None,
            "bounds": bounds not in (None, "wald"),
        }
        for argument in filter(given.get, given):
            problem = f"the {name} is fitted by mle, with free shapes and wald bounds; leave it out"
            raise UnreadableError(argument, problem, code="not_applicable")
        return MixtureEstimate(data, name, confidence)
    family = _FAMILIES[name][0]
    held = _held_spread(family, shape)
    axis = Axis(float(data.time.max()), family.is_logarithmic)
    likelihood = _likelihood(data.merged, name, axis)
    if not likelihood.failures:
        least = _shortest_life(likelihood, held, method, confidence, bounds)
        open_ended = SurvivalBounds(likelihood, least, confidence)
        line = least._replace(location=math.nan)
        return LocationScaleEstimate(data, axis, method, line, open_ended)
    bounding = _bounding(bounds, family.name == "normal" and data.is_complete)
    best = line = likelihood.maximum() if held is None else likelihood.at_spread(held)
    if method != "mle":
        score = family.score_of(np.log1p(-data.ranks.probability))
        location, spread = regress(family, axis.place(data.ranks.time), score, method, held)
        line = best._replace(location=location, spread=spread, height=likelihood(location, spread))
    return LocationScaleEstimate(data, axis, method, line, bounding(likelihood, best, confidence))


def _likelihood(data: LifeData, name: str, axis: Axis) -> Likelihood:
    family, kind = _FAMILIES[name]
    entry = None if data.entry is None else _start_places(axis, data.entry)
    records = family, axis.place(data.time), data.failed, data.count, entry
    if data.last_sound is None:
        return kind(*records)
    return IntervalLikelihood(*records, _start_places(axis, data.last_sound))


def _start_places(axis: Axis, ages: Floats) -> Floats:
    """An age of 0 is the axis's far end, also for the normal."""
    return np.where(ages, axis.place(ages), -math.inf)


def family_named(distribution: str) -> Family:
    """For a mixture, that of its parts."""
    name = checks.choice(distribution, LIFE_DISTRIBUTIONS, "distribution")
    return _FAMILIES.get(name, _FAMILIES["weibull"])[0]


def _method(method: str, data: LifeData) -> str:
    method = checks.choice(method, LIFE_METHODS, "method")
    if method != "mle" and data.entry is not None:
        problem = f"{method} cannot allow for entry ages; use mle"
        raise UnreadableError("method", problem, code="not_applicable")
    if method != "mle" and data.last_sound is not None:
        problem = f"{method} cannot rank failures within intervals; use mle"
        raise UnreadableError("method", problem, code="not_applicable")
    return method


def _held_spread(family: Family, shape: float | None) -> float | None:
    if shape is None:
        return 0.0 if family.name == "exponential" else None
    if not family.shape_power:
        problem = f"the {family.name} has no shape; leave it out, or use weibull or gamma"
        raise UnreadableError("shape", problem, code="not_applicable")
    shape = checks.one_positive(shape, "shape")
    if not 1e-3 <= shape <= 1e6:
        problem = f"{shape:.12g} is out of range; enter from 0.001 to 1e6"
        raise OutOfRangeError("shape", problem, code="out_of_range")
    return math.log(shape) / family.shape_power


def _bounding(bounds: str | None, is_complete_normal: bool) -> type[WaldBounds]:
    if bounds is None:
        return ExactBounds if is_complete_normal else WaldBounds
    bounding = _BOUNDS[checks.choice(bounds, LIFE_BOUNDS, "bounds")]
    if bounding is ExactBounds and not is_complete_normal:
        problem = "exact needs a normal life with no suspensions or entries; use wald or likelihood"
        raise UnreadableError("bounds", problem, code="not_applicable")
    return bounding


def _shortest_life(
    likelihood: Likelihood, spread: float | None, method: str, confidence: float, bounds: str | None
) -> Maximum:
    """The life at which no failure at all has probability 1 - confidence."""
    if spread is None or method != "mle":
        problem = "there is no estimate, since no unit failed"
        fix = "for a lower bound, use mle and fix a Weibull shape with ", Option("shape")
        raise NoAnswerError("data", problem, code="no_failures", fix=fix)
    if bounds is not None:
        problem = "with no failures there is only one kind; leave it out"
        raise UnreadableError("bounds", problem, code="not_applicable")
    wanted, width = math.log(-math.log1p(-confidence)), math.exp(spread)

    def excess(location: float) -> tuple[float, float]:
        here, ahead = (np.log(-likelihood(location + u, spread)) for u in (0, 1e-6 * width))
        return float(here - wanted), float(ahead - here) / (1e-6 * width)

    return Maximum(falling_root(excess, 0.0, width, 1e-10 * width), spread, math.nan, 0.0)


def life_ranks(
    time: ArrayLike | LifeData,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    *,
    distribution: str = "weibull",
    method: str = "mle",
    shape: float | None = None,
) -> LifeRanks:
    """The points of a probability plot, with the line that `fit_life` gives, if it gives one."""
    data = as_life_data(time, failed, count, entry)
    data.require_failures("there is nothing to plot")
    data.require_known_times("a probability plot")
    family = family_named(distribution)
    with np.errstate(all="ignore"):
        try:
            estimate = _estimated(data, distribution, method, shape=shape)
        except NoAnswerError:
            if family.name == "gamma" or (data.entry is not None and data.entry.all()):
                raise  # the points themselves depend on the fit
            return plotted(data, family, 0.0, None)
        warn_of_misfit(estimate)
        return estimate.ranks()


@dataclass(frozen=True, eq=False)
class LifeComparison(Result):
    """`parameters` gives each fit in words, or the reason that there is none."""

    distribution: list[str]
    aic: list[float | None]
    log_likelihood: list[float | None]
    correlation: list[float | None]
    mean_life: list[float | None]
    b10: list[float | None]
    parameters: list[str]


def compare_lives(
    time: ArrayLike | LifeData,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    *,
    method: str = "mle",
    every_model: bool = False,
) -> LifeComparison:
    """The five usual distributions, or all, best first by AIC. Any with no estimate comes last."""
    data = as_life_data(time, failed, count, entry)
    data.require_failures("there is nothing to compare")
    fits, refusals = [], {}
    for name in LIFE_DISTRIBUTIONS[: None if every_model else _COMPARED_BY_DEFAULT]:
        try:
            with np.errstate(all="ignore"):
                fits.append(_estimated(data, name, method).fit())
        except NoAnswerError as error:
            refusals[name] = error
    if not fits:
        raise refusals["weibull"]
    fits.sort(key=lambda fit: math.inf if fit.aic is None else fit.aic)
    warn_of_misfit(estimate_behind(fits[0]))
    rows = [_compared(fit) for fit in fits]
    rows += [[name, *[None] * 5, error.problem] for name, error in refusals.items()]
    return LifeComparison(*map(list, zip(*rows, strict=True)))


def _compared(fit: LifeFit) -> list[str | float | None]:
    numbers = [fit.aic, fit.log_likelihood, fit.correlation, fit.mean_life.value, fit.b10.value]
    words = ", ".join(f"{name} {row.value:.6g}" for name, row in fit.parameters.items())
    return [fit.distribution, *numbers, words]
