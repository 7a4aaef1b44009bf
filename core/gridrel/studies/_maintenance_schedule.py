"""Start weeks for maintenance that level the risk over the year.

The plan lowers the energy not served. A MW out for a week costs that week's lolh, so at the
lowest total no week is much riskier than another could be made. Lowering lolh itself would heap
outages on a week that is lost anyway.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from gridrel import budget, checks
from gridrel.arrays import Floats, Integers
from gridrel.engines.copt import Assessment, MethodLike, deficit_table
from gridrel.errors import UnreadableError
from gridrel.system import (
    HOURS_PER_WEEK,
    ByRow,
    ChronologicalLoad,
    Fleet,
    Load,
    LoadLike,
    Timeline,
    Units,
    as_supply,
    distinct_profiles,
    in_service,
    planned_outages,
    split_firm,
    whole_weeks,
    year_length,
)

# From what is out in each week, a row a week, to each week's energy not served.
_Risk = Callable[[Floats], Floats]

_MOST_PASSES = 8


def plan_maintenance(units: Units, load: LoadLike, method: MethodLike = "exact") -> Fleet:
    """The fleet, a row a unit, with a start week for each unit that has `maintenance_weeks`.

    Starts that are given are kept. Outages are placed largest first, and then moved one at a time
    while that lowers the risk, so the plan is good but not proven best.
    """
    fleet = as_supply(units)
    if not isinstance(fleet, Fleet) or not (fleet.maintenance_weeks * fleet.count).any():
        problem = 'needs a column "maintenance_weeks" with the weeks to plan'
        raise UnreadableError("units", problem, code="missing_column")
    planned_outages(fleet)
    assessment = Assessment(in_service(fleet), load, method)
    weeks = _Weeks(assessment)
    length, column = fleet.maintenance_weeks, "maintenance_weeks"
    fits = (length <= weeks.count) | (fleet.maintenance_start > 0) | (fleet.count == 0)
    problem = f"{{}} weeks do not fit in the load's {weeks.count} whole weeks; give a longer load"
    checks.require(fits, "units", problem, length, column=column)
    fleet = _one_row_a_unit(fleet)
    plan = _Plan(fleet, weeks)
    plan.improve(*_risk_by_capacity(fleet.under(assessment.load), assessment, weeks))
    by_units = _risk_by_units(fleet.under(assessment.load), assessment, weeks)
    if by_units is not None:
        plan.improve(*by_units)
    return fleet.changed(maintenance_start=plan.start.astype(np.float64))


class _Weeks:
    """The pieces of the load in each whole week of the year. Several years are taken together."""

    def __init__(self, assessment: Assessment) -> None:
        load, timeline = assessment.load, assessment.load.timeline
        if not assessment.given_load.is_chronological:
            problem = "has no weeks; give the steps of a year in order of time"
            raise UnreadableError("load", problem, code="no_chronology")
        if assessment.is_pooled:
            problem = "would hide the weeks of the load; leave it out"
            raise UnreadableError("load_model", problem, code="does_not_apply")
        hours = timeline.calendar_hours * timeline.weight
        period = max(timeline.calendar_hours[run].sum() * hours[run].any() for run in timeline.runs)
        self.year = year_length(float(period))
        self.count = whole_weeks(min(period, self.year))
        starts = np.arange(self.count + 1) * HOURS_PER_WEEK
        step, share, middle, _ = timeline.cut_yearly(lambda _: starts)
        week = (middle // HOURS_PER_WEEK).astype(np.int64)
        counts = (week < self.count) & (hours[step] > 0)
        self._step, self._week = step[counts], week[counts]
        self._hours = (hours[step] * share)[counts]
        net = replace(load, level=assessment.parts[0].level)
        self.loads = [
            _part_of(net, self._step[self._week == week], self._hours[self._week == week])
            for week in range(self.count)
        ]

    def total(self, by_step: Floats) -> Floats:
        """Each week's sum over its hours."""
        return np.bincount(self._week, by_step[self._step] * self._hours)

    def in_deficits(self, profiles: ByRow | None, otherwise: Floats, risk: Floats) -> Floats:
        """Rows by weeks: the mean of each row's profile, with steps weighted by their `risk`."""
        if profiles is None:
            return otherwise[:, None]
        used, place = distinct_profiles(profiles)
        means = np.array([self.total(values * risk) / self.total(risk) for values in used])
        return np.where(place[:, None] < 0, otherwise[:, None], means[place])


class _Plan:
    def __init__(self, fleet: Fleet, weeks: _Weeks) -> None:
        self.start = fleet.maintenance_start.astype(np.int64)
        self._capacity = fleet.capacity * fleet.count
        self._peaks = np.array([load.peak for load in weeks.loads])
        # Part of a week is planned as the whole of it.
        self._length = np.ceil(fleet.maintenance_weeks).astype(np.int64)
        free = np.flatnonzero((self.start == 0) & (self._length > 0))
        self._free = free[np.argsort(-(fleet.capacity * self._length)[free], kind="stable")]
        middle = (np.arange(weeks.count) + 0.5) * HOURS_PER_WEEK
        since = (middle - (self.start[:, None] - 1) * HOURS_PER_WEEK) % weeks.year
        self._out = (since < self._length[:, None] * HOURS_PER_WEEK) & (self.start[:, None] > 0)

    def improve(self, size: Floats, risk: _Risk) -> None:
        """`size` is what each unit's outage adds to each week, or to any, as `risk` counts it."""
        for _ in range(min(budget.MAINTENANCE_MOVES // (len(self._free) + 1) + 1, _MOST_PASSES)):
            before = self.start.copy()
            out = np.einsum("uw,uwk->wk", self._out, size)
            strain = self._peaks + self._capacity @ self._out
            for unit in self._free.tolist():
                out -= self._out[unit, :, None] * size[unit]
                strain -= self._out[unit] * self._capacity[unit]
                self._place(unit, risk(out + size[unit]) - risk(out), strain)
                out += self._out[unit, :, None] * size[unit]
                strain += self._out[unit] * self._capacity[unit]
            if np.array_equal(before, self.start):
                return

    def _place(self, unit: int, added_risk: Floats, strain: Floats) -> None:
        """Where it adds least risk; among equals, where load and outages are lowest."""
        window = np.ones(self._length[unit])
        cost = np.convolve(added_risk, window, "valid")
        equal = np.flatnonzero(cost <= cost.min() + 1e-9 * abs(cost.min()))
        first = int(equal[np.convolve(strain, window, "valid")[equal].argmin()])
        self.start[unit] = first + 1
        self._out[unit] = False
        self._out[unit, first : first + len(window)] = True


def _risk_by_capacity(fleet: Fleet, assessment: Assessment, weeks: _Weeks) -> tuple[Floats, _Risk]:
    """An outage as added load: its effective capacity, against the table of the whole fleet."""
    size = _effective_capacity(fleet, assessment, weeks)
    most = float(size.max(axis=1) @ (fleet.maintenance_weeks > 0)) + 1e-9 * assessment.scale
    points = 48
    added = most * np.linspace(0, 1, points + 1) ** 2
    means = (np.maximum(assessment.unchecked_mean(shift), 0.0) for shift in added)
    curves = np.column_stack([*map(weeks.total, means)])
    # The logarithm is near linear. The floor gives one to a week with no risk.
    floor = 1e-30 * curves[:, -1].max() + 1e-300
    logs, week = np.log(curves + floor), np.arange(weeks.count)

    def risk(out: Floats) -> Floats:
        at = np.clip(np.searchsorted(added, out[:, 0]) - 1, 0, points - 1)
        share = (out[:, 0] - added[at]) / (added[at + 1] - added[at])
        return np.exp(logs[week, at] + share * (logs[week, at + 1] - logs[week, at]))

    return size[:, :, None], risk


def _effective_capacity(fleet: Fleet, assessment: Assessment, weeks: _Weeks) -> Floats:
    """Garver's: the firm MW that a unit is worth where risk grows e-fold with every `slope` MW.

    It has a row for each unit and, where there are profiles, a column for each week.
    """
    typical = float(fleet.capacity @ fleet.maintenance_weeks) / weeks.count
    probability = assessment.load.by_step(assessment.probability_by_level(typical))
    risk = np.maximum(probability, 1e-200)
    rating = weeks.in_deficits(fleet.output_by_step, np.ones(len(fleet.count)), risk)
    capacity, derate = rating * fleet.capacity[:, None], rating * fleet.derate[:, None]
    if assessment.method.maintenance != "exact":
        return capacity
    out = weeks.in_deficits(fleet.outage_by_step, fleet.outage_rate, risk)
    partial = fleet.derate_probability[:, None]
    lolh, eens = assessment.total("lolh", probability), assessment.index("eens", typical)
    if not (lolh > 0 and eens > 0):
        return capacity * (1 - out) - derate * partial
    slope = eens / lolh
    kept = np.maximum(1 - out - partial, 0.0) * np.exp(-capacity / slope)
    factor = out + partial * np.exp((derate - capacity) / slope) + kept
    with np.errstate(divide="ignore"):
        return np.clip(-slope * np.log(factor), 0.0, capacity)


def _risk_by_units(
    fleet: Fleet, assessment: Assessment, weeks: _Weeks
) -> tuple[Floats, _Risk] | None:
    """An outage as it is: a count for each group of equal units, which leaves that week's table.

    None where that would take too long, or an outage's size follows a profile.
    """
    is_exact = assessment.method.maintenance == "exact" and assessment.load.sd is None
    plain, _ = split_firm(in_service(fleet), np.zeros(1, dtype=np.int64))
    if assessment.varying or not is_exact or fleet.maintenance_weeks @ (fleet.count - plain.count):
        return None
    kinds = np.array([fleet.capacity, fleet.outage_rate, fleet.derate, fleet.derate_probability])
    _, first, kind = np.unique(kinds.T, axis=0, return_index=True, return_inverse=True)
    work = (assessment.tables[0].size + len(assessment.load.level) / 10) * len(first)
    if work > budget.WEEKLY_TABLES or len(kind) > 200:
        return None
    groups, count = plain.select(first), np.bincount(kind.ravel(), plain.count)

    @cache
    def eens(week: int, out: tuple[float, ...]) -> float:
        rest = groups.changed(count=(count - out).astype(np.int64))
        load = weeks.loads[week]
        return float(
            np.maximum(deficit_table(rest, assessment.method).mean(load.level), 0) @ load.hours
        )

    def risk(out: Floats) -> Floats:
        return np.array([eens(week, tuple(row)) for week, row in enumerate(out.tolist())])

    return np.eye(len(first))[kind.ravel(), None], risk


def _part_of(load: Load, steps: Integers, hours: Floats) -> Load:
    """Every level of these steps, as a step as long as it is likely."""
    rows = load.rows_of(steps)
    lengths = hours.repeat(load.error_steps) * load.chance[rows]
    return ChronologicalLoad(load.level[rows], timeline=Timeline(lengths))


def _one_row_a_unit(fleet: Fleet) -> Fleet:
    """A row with an output profile and no maintenance, such as a wind farm's, stays whole."""
    profiles = fleet.output_profile or ("",) * len(fleet.count)
    is_whole = (np.array(profiles) != "") & (fleet.maintenance_weeks == 0)
    split = np.where(is_whole, np.minimum(fleet.count, 1), fleet.count)
    rows = np.arange(len(split)).repeat(split)
    number = np.arange(len(rows)) - (np.cumsum(split) - split)[rows] + 1
    given = fleet.name or ("",) * len(split)
    names = tuple(
        (given[row] or f"unit {row + 1}") + (f" #{nth}" if split[row] > 1 else "")
        for row, nth in zip(rows.tolist(), number.tolist(), strict=True)
    )
    return fleet.select(rows).changed(count=np.where(is_whole, fleet.count, 1)[rows], name=names)
