"""A fit against its own records: the failures observed and expected in each period.

The expected number is the fitted cumulative hazard, summed over the time that each unit was at
risk. If the model holds, the observed number scatters about it as a Poisson count does.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridrel import checks, special
from gridrel.arrays import Flags, Floats, Integers
from gridrel.diagnostics import Fix, Function, Option, warn
from gridrel.equipment.life._calendar import Calendar
from gridrel.equipment.life._fitted import Estimated, LifeFit, estimate_behind
from gridrel.equipment.life._models import LifetimeModel
from gridrel.equipment.life._records import LifeData
from gridrel.results import Result

LIFE_PERIODS = ("year", "age")
# The level of each test. Together they err under once in 50: see benchmarks/life_checks.py.
_LEVEL = 0.006
_LEAST_FAILURES = 5
_MOST_BANDS = 10
# Beyond so many dates of commissioning, those of about a month are taken at their mean.
_MOST_COHORTS = 600
# A failure within an interval is spread over the ages at these shares of its chance there.
_SHARES = (np.arange(8) + 0.5) / 8
# Among more failures, neighbouring intervals are so alike that they take the shares in turn.
_MANY_FAILURES = 5000
# A sample of so many failures is enough to place the bands.
_MOST_SORTED = 20_000

# What a unit has gathered by each age, such as its cumulative hazard. It never falls.
_Measure = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class LifeCheck(Result):
    """`exposure` is the time at risk. `observed` lies from `lower` to `upper` if the fit holds."""

    period: list[int] | list[str]
    exposure: Floats
    observed: Floats
    expected: Floats
    lower: Floats
    upper: Floats


def check_life(fit: LifeFit, *, periods: str | None = None, confidence: float = 0.95) -> LifeCheck:
    """By calendar "year", which is the default for a register, or by band of "age"."""
    tail = (1 - checks.confidence_level(confidence)) / 2
    periods = periods or ("age" if fit.data.calendar is None else "year")
    fit.data.require_failures("there is no fit to check")
    with np.errstate(all="ignore"):
        by_year = checks.choice(periods, LIFE_PERIODS, "periods") == "year"
        calendar = fit.data.require_calendar("counting by calendar year") if by_year else None
        model = estimate_behind(fit).model
        records = _timed(fit.data, model)
        table = _Years(records, model, calendar) if calendar else _Bands(records, model)
        ends = np.ceil(special.pdtrik([[tail], [1 - tail]], table.expected))
    ends = np.where(table.expected > 0, ends, math.nan)
    return LifeCheck(table.labels, table.exposure, table.observed, table.expected, *ends)


def warn_of_misfit(estimate: Estimated, whose: str = "") -> None:
    """Warn if a year or a band of age misses by more than chance, or all of them together do."""
    if estimate.data.failures < _LEAST_FAILURES:
        return
    # A regression's line strays further than chance allows for, so the likeliest one is tried.
    model, calendar = estimate.best_model, estimate.data.calendar
    with np.errstate(all="ignore"):
        records = _timed(estimate.data, model)
        tables: list[_Years | _Bands] = [_Years(records, model, calendar)] if calendar else []
        tables.append(_Bands(records, model))
        chances = [_chance(table) for table in tables]
    if min(chances) * len(tables) >= _LEVEL:
        return
    counts = tables[chances.index(min(chances))]
    misses = np.where(counts.expected > 0, special.kl_div(counts.observed, counts.expected), -1)
    at = int(misses.argmax())
    period = counts.labels[at]
    where = f"in {period}" if isinstance(period, int) else f"at ages {period}"
    problem = (
        f"the {estimate.name} fit misses the records{whose} by more than chance: {where}, "
        f"{counts.observed[at]:,.0f} failed where it expects {counts.expected[at]:,.1f}"
    )
    table = Function("life_check", python="equipment.check_life")
    advice: Fix = ", and widen a forecast with ", Option("scatter", "yes", "scatter=True")
    if isinstance(period, str):
        by_age = (" with ", Option("periods", "age")) if calendar else ""
        advice = by_age, ", and try another distribution, or fit unlike units apart"
    warn("data", problem, code="fit_misses_records", fix=("see ", table, advice))


def scatter_between_years(fit: LifeFit) -> tuple[float, float]:
    """The variance of a factor on each year's hazard, and that of its mean over the records."""
    calendar = fit.data.require_calendar("counting by calendar year")
    model = estimate_behind(fit).model
    years = _Years(_timed(fit.data, model), model, calendar)
    observed, expected = years.observed[years.expected > 0], years.expected[years.expected > 0]
    squares, total = float(expected @ expected), float(expected.sum())
    # The fit has taken up the years' mean, which leaves their misses this much smaller.
    left = squares - 2 * (expected**3).sum() / total + (squares / total) ** 2
    excess = ((observed - expected) ** 2).sum() - total + squares / total
    variance = max(float(excess / left), 0.0) if left > 1e-9 * squares else 0.0
    return variance, variance * squares / total**2


def _chance(counts: "_Years | _Bands") -> float:
    """The least p-value of the tests."""
    tested = counts.expected > 0
    observed, expected = counts.observed[tested], counts.expected[tested]
    if not len(expected):
        return 1.0
    too_many = np.where(observed > 0, special.gammainc(observed, expected), 1.0)
    chance = (
        2 * len(expected) * min(too_many.min(), special.gammaincc(observed + 1, expected).min())
    )
    if len(pools := [*_pooled(observed, expected)]) > 2:
        deviance = 2 * special.kl_div(*np.array(pools).T).sum()
        chance = min(chance, special.chdtrc(len(pools) - 1, deviance))
    if isinstance(counts, _Bands) and len(expected) > 2:
        chance = min(chance, _chance_of_bend(observed, expected, counts.stage[tested]))
    return float(chance)


def _chance_of_bend(observed: Floats, expected: Floats, stage: Floats) -> float:
    """The score test for a hazard that curves away from the fit at both ends, as a mixture's does.

    The fit has taken up any level and slope, so only the square's own part is tried.
    """
    if not np.isfinite(stage).all():
        return 1.0
    x = stage - expected @ stage / expected.sum()
    second, third = expected @ x**2, expected @ x**3
    bend = np.sqrt(expected) * (x * x - x * third / second - second / expected.sum())
    # Residuals of the deviance, since a small count's own are skewed.
    residuals = np.sign(observed - expected) * np.sqrt(2 * abs(special.kl_div(observed, expected)))
    return float(2 * special.ndtr(-abs(bend @ residuals) / math.sqrt(bend @ bend)))


def _pooled(observed: Floats, expected: Floats) -> Iterator[tuple[float, float]]:
    """Neighbours together, until they expect enough for the deviance to be chi-square."""
    seen = due = 0.0
    for failures, mean in zip(observed.tolist(), expected.tolist(), strict=True):
        seen, due = seen + failures, due + mean
        if due >= _LEAST_FAILURES:
            yield seen, due
            seen = due = 0.0


class _Records(NamedTuple):
    """Each failure has a known time. `start` is in the calendar."""

    time: Floats
    failed: Flags
    units: Floats
    entry: Floats | None
    start: Floats | None


def _timed(data: LifeData, model: LifetimeModel) -> _Records:
    data = data.merged
    start = data.calendar.start if data.calendar else None
    records = _Records(data.time, data.failed, data.count, data.entry, start)
    if data.last_sound is None:
        return records
    is_between = data.last_sound < data.time
    parts = np.where(is_between & (data.count * _MANY_FAILURES >= data.failures), len(_SHARES), 1)
    ends = np.array([data.last_sound[is_between], data.time[is_between]])
    both = np.array([*ends, *model.log_survival(ends)])
    low, high, at_low, at_high = both.repeat(parts[is_between], axis=1)
    shares = _SHARES[np.arange(len(low)) % len(_SHARES)]
    ages = model.age_at(at_low + np.log1p(np.expm1(at_high - at_low) * shares))
    records = records._replace(units=data.count / parts)
    records = _Records._make(None if column is None else column.repeat(parts) for column in records)
    records.time[is_between.repeat(parts)] = np.fmin(np.fmax(ages, low), high)
    return records


class _Bands:
    """The failures by band of age. `stage` is the log of the cumulative hazard at each middle."""

    def __init__(self, records: _Records, model: LifetimeModel) -> None:
        self.records = records
        failed = records.failed.nonzero()[0]
        ages, units = records.time[failed], records.units[failed]
        self.edges = edges = self._round_edges(ages, units)
        self.observed = np.bincount(edges[1:-1].searchsorted(ages), units, len(edges) - 1)
        hazards = -model.log_survival(edges)
        self.expected = self._gathered(lambda age: -model.log_survival(age), hazards)
        self.stage = np.log(hazards[1:] + hazards[:-1])

    @property
    def labels(self) -> list[str]:
        return [f"{low:,.6g} to {high:,.6g}" for low, high in pairwise(self.edges.tolist())]

    @property
    def exposure(self) -> Floats:
        return self._gathered(lambda age: age, self.edges)

    def _gathered(self, measure: _Measure, at_edges: Floats) -> Floats:
        """Up to an edge, a unit has gathered what that age gives, held within its own watch."""
        time, _, units, entry, _ = self.records
        at_exit = measure(time)
        reached = (np.minimum(at_exit, at_edge) for at_edge in at_edges.tolist())
        if entry is not None:
            at_entry = measure(entry)
            reached = (np.maximum(at_edge - at_entry, 0.0) for at_edge in reached)
        so_far = np.array([units.dot(at_edge) for at_edge in reached])
        return so_far[1:] - so_far[:-1]

    def _round_edges(self, ages: Floats, units: Floats) -> Floats:
        """With about as many of these failures in each band."""
        step = 1 + len(ages) // _MOST_SORTED
        order = ages[::step].argsort() * step
        ages, reached = ages[order], units[order].cumsum()
        bands = min(max(int(reached[-1] // _LEAST_FAILURES), 2), _MOST_BANDS)
        cuts = ages[reached.searchsorted(reached[-1] * np.arange(1, bands) / bands)]
        first = 0.0 if self.records.entry is None else float(self.records.entry.min())
        last, digits = float(self.records.time.max()), 2 if ages[-1] > 1.5 * ages[0] else 4
        edges = set()
        for cut in cuts.tolist():
            edge = float(f"{cut:.{digits}g}")
            after = int(ages.searchsorted(edge, "right"))
            # Ages that were rounded to the edge came on both sides of it.
            if 0 < after < len(ages) and ages[after - 1] == edge:
                edge = (edge + float(ages[after])) / 2
            if first < edge < last:
                edges.add(edge)
        return np.array([first, *sorted(edges), last])


class _Years:
    """The failures by calendar year.

    Up to a New Year, the units have gathered the sum at their exits so far, less that at their
    entries, plus that at the ages which those in service have then.
    """

    def __init__(self, records: _Records, model: LifetimeModel, calendar: Calendar) -> None:
        time, failed, units, entry, start = records
        assert start is not None
        entry, end = np.zeros(len(time)) if entry is None else entry, start + time
        years, edges = calendar.years_between(float(start.min()), end.max())
        # The sum of a date and an age may fall just short of the New Year that it stands for.
        year = _next_edge(edges - 1e-9, end[failed]) - 1
        observed = np.bincount(year, units[failed], len(years))
        enters, leaves = _next_edge(edges, start + entry), _next_edge(edges, end)
        edge, age, staying = _cohorts_in_service(start, units, edges, enters, leaves)

        def gathered(measure: _Measure) -> Floats:
            exits = np.bincount(leaves, units * measure(time), len(edges))
            entries = np.bincount(enters, units * measure(entry), len(edges))
            present = np.bincount(edge, staying * measure(age), len(edges))
            return np.maximum((exits - entries)[1:] + present[1:] - present[:-1], 0.0)

        exposure, expected = gathered(lambda at: at), gathered(lambda at: -model.log_survival(at))
        is_watched = exposure > 1e-9 * exposure.sum()
        kept = is_watched | (observed > 0)
        self.labels: list[int] = years[kept].astype(int).tolist()
        self.observed = observed[kept]
        self.exposure, self.expected = (exposure * is_watched)[kept], (expected * is_watched)[kept]


def _cohorts_in_service(
    start: Floats, units: Floats, edges: Floats, enters: Integers, leaves: Integers
) -> tuple[Integers, Floats, Floats]:
    """For each cohort at each edge where it has units: that edge, their mean age, and how many."""
    start, edges = start - start.min(), edges - start.min()
    cohort = (start * (_MOST_COHORTS / (start.max() or 1.0))).astype(np.int64)
    numbers = (np.bincount(cohort) > 0).cumsum()
    row, cells = (numbers[cohort] - 1) * len(edges), numbers[-1] * len(edges)
    enters, leaves = row + enters, row + leaves

    def in_service(weight: Floats) -> Floats:
        change = np.bincount(enters, weight, cells).reshape(-1, len(edges))
        np.subtract.at(change.ravel(), leaves, weight)
        return change.cumsum(axis=1, out=change).ravel()

    staying = in_service(units)
    present = np.flatnonzero(staying > 1e-6)
    edge, staying = present % len(edges), staying[present]
    return edge, np.maximum(edges[edge] - in_service(units * start)[present] / staying, 0), staying


def _next_edge(edges: Floats, moments: Floats) -> Integers:
    """The first edge at or after each moment. Edges are a year apart, so none need be searched."""
    nearest = (moments + (0.5 - edges[0])).astype(np.int64)
    return nearest + (moments > edges[nearest])
