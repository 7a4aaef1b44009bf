"""Risk by week and against added capacity, and how far the peak stands for the period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.engines.copt import Assessment, MethodLike
from gridrel.errors import UnreadableError
from gridrel.limits import MAX_MAGNITUDE, MAX_RESERVES, check_size
from gridrel.results import Result
from gridrel.system import HOURS_PER_WEEK, LoadLike, Units

# Each relation's period figure, and the figure that it is fitted on.
_RELATIONS = (
    ("lolp", "peak_probability"),
    ("deficit_mean", "peak_deficit"),
    ("deficit_mean", "peak_day_deficit"),
    ("deficit_mean", "lolp"),
)


@dataclass(frozen=True, eq=False)
class WeeklyRisk(Result):
    """`peak` is the week's highest load, and `maintenance` the mean MW on planned outage."""

    week: Integers
    peak: Floats
    maintenance: Floats
    lolh: Floats
    eens: Floats


@dataclass(frozen=True, eq=False)
class RiskCurve(Result):
    """With `added` firm MW: the period's figures, and those of the peak step and its day.

    The deficits are expected MW. A load with no steps has NaN for the peak's figures.
    """

    added: Floats
    lolp: Floats
    lolh: Floats
    eens: Floats
    deficit_mean: Floats
    peak_probability: Floats
    peak_deficit: Floats
    peak_day_deficit: Floats


@dataclass(frozen=True, eq=False)
class PeakScaling(Result):
    """Least-squares lines. NaN marks one whose figures do not vary over the reserves."""

    relation: tuple[str, ...]
    slope: Floats
    intercept: Floats
    r_squared: Floats


def weekly_risk(units: Units, load: LoadLike, method: MethodLike = "exact") -> WeeklyRisk:
    """A row for every 168 hours from the first step; the last may be shorter.

    For a mean year they count from the start of each year, and `peak` is the highest in any.
    """
    assessment = _with_steps(units, load, method, needs_calendar=True)
    load = assessment.load
    out = np.zeros(len(load.level))
    for part in assessment.parts:
        out[part.rows] += part.share * part.on_maintenance
    step, share, week = load.timeline.in_spans(HOURS_PER_WEEK)
    hours = load.hours[step] * share
    step, hours, week = step[hours > 0], hours[hours > 0], week[hours > 0]
    weeks, week = np.unique(week, return_inverse=True)
    peak = np.full(len(weeks), -np.inf)
    np.maximum.at(peak, week, load.forecast[step])

    def total(by_step: Floats) -> Floats:
        return np.bincount(week, by_step[step] * hours)

    return WeeklyRisk(
        week=weeks + 1,
        peak=peak,
        maintenance=total(load.by_step(out)) / np.bincount(week, hours),
        lolh=total(assessment.probability()),
        eens=total(assessment.mean()),
    )


def risk_curve(
    units: Units, load: LoadLike, reserves: ArrayLike, method: MethodLike = "exact"
) -> RiskCurve:
    """The risk with each of `reserves` firm MW added; a negative one is taken away."""
    return _curve(Assessment(units, load, method), reserves)


def peak_scaling(
    units: Units, load: LoadLike, reserves: ArrayLike, method: MethodLike = "exact"
) -> PeakScaling:
    """Lines that give the period's figures from the peak's, fitted over `reserves` firm MW."""
    curve = _curve(_with_steps(units, load, method, needs_calendar=False), reserves)
    if len(np.unique(curve.added)) < 2:
        problem = "has one value; list several MW to fit the lines over"
        raise UnreadableError("reserves", problem, code="too_few")
    lines = [_line(getattr(curve, x), getattr(curve, y)) for y, x in _RELATIONS]
    return PeakScaling(tuple(f"{y} on {x}" for y, x in _RELATIONS), *np.array(lines).T)


def _with_steps(
    units: Units, load: LoadLike, method: MethodLike, needs_calendar: bool
) -> Assessment:
    assessment = Assessment(units, load, method)
    given = assessment.given_load
    if not (given.is_chronological if needs_calendar else given.has_steps):
        problem = "has no calendar; give its steps in order of time"
        raise UnreadableError("load", problem, code="no_chronology")
    if assessment.is_pooled:
        problem = "would hide the steps of the load; leave it out"
        raise UnreadableError("load_model", problem, code="does_not_apply")
    given.timeline.require_known_steps("load")
    return assessment


def _curve(assessment: Assessment, reserves: ArrayLike) -> RiskCurve:
    assessment.given_load.timeline.require_known_steps("load")
    added = np.ravel(checks.finite(reserves, "reserves"))
    if not len(added):
        raise UnreadableError("reserves", "is empty; list the firm MW to add", code="empty")
    check_size(len(added), MAX_RESERVES, "reserves", "values", "list fewer")
    check_size(abs(added).max(), MAX_MAGNITUDE, "reserves", "MW", "check the unit")
    peak = _peak_and_its_day(assessment) if assessment.load.has_steps else None
    rows = []
    for extra in added:
        probability, mean = assessment.probability(-extra), assessment.mean(-extra)
        eens = mean @ assessment.hours
        totals = [assessment.total(name, probability) for name in ("lolp", "lolh")]
        at_peak = [probability[peak[0]], mean[peak[0]], mean @ peak[1]] if peak else [np.nan] * 3
        rows.append([*totals, eens, eens / assessment.period, *at_peak])
    return RiskCurve(added, *np.array(rows).T)


def _peak_and_its_day(assessment: Assessment) -> tuple[int, Floats]:
    """The first step with the highest load net of profiles, and each step's share of its day."""
    timeline, peak = assessment.load.timeline, int(assessment.spare_by_step().argmin())
    since = timeline.clock - 24 * timeline.day[peak]
    hours = np.clip(since + timeline.calendar_hours, 0, 24) - np.clip(since, 0, 24)
    return peak, hours / hours.sum()


def _line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """Slope, intercept and r². Scaled first, since the squares of a rare risk underflow."""
    x_range, y_range = np.ptp(x), np.ptp(y)
    if x_range <= NOISE * x.max() or y_range <= NOISE * y.max():
        return np.nan, np.nan, np.nan
    u, v = (x - x.mean()) / x_range, (y - y.mean()) / y_range
    slope = (u @ v) / (u @ u) * y_range / x_range
    return slope, y.mean() - slope * x.mean(), min((u @ v) ** 2 / (u @ u) / (v @ v), 1.0)
