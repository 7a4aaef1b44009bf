"""Outage rates of units and classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridrel.arrays import HOURS_PER_YEAR, Floats, Integers
from gridrel.checks import choice, one_non_negative
from gridrel.diagnostics import Option, note, warn
from gridrel.equipment.outages._history import History, Moment, history_of
from gridrel.equipment.outages._records import UnitHours, UnitRecords
from gridrel.errors import NoAnswerError, OutOfRangeError, UnreadableError
from gridrel.results import Result
from gridrel.system import reader

_HOURS_PER_WEEK = 168


@dataclass(frozen=True, eq=False)
class OutageStats(Result):
    """Hours are equivalent hours. Those of a class are means, weighted by capacity."""

    name: Sequence[str]
    capacity: Floats
    period_hours: Floats
    forced_hours: Floats
    planned_hours: Floats
    outages: Floats
    mttr: Floats
    eaf: Floats
    forced_share: Floats
    efor: Floats
    eford: Floats


@dataclass(frozen=True, eq=False)
class OutageUnits(Result):
    """A `units` table. `basis` says what each `outage_rate` is."""

    name: Sequence[str]
    class_: Sequence[str]
    capacity: Floats
    outage_rate: Floats
    mttr: Floats
    maintenance_weeks: Floats
    basis: Sequence[str]
    area: Sequence[str] | None
    outage_profile: Sequence[str] | None


@dataclass(frozen=True, eq=False)
class Eford(Result):
    """The last row, "all", is the pooled figure."""

    name: Sequence[str]
    eford: Floats


def eford(hours: object) -> Eford:
    """The equivalent forced outage rate on demand, from each unit's hours, outages and starts."""
    sums: UnitHours = reader().outage_table(hours, "hours")
    lost, demanded = _in_demand(sums)
    pooled = _ratio(np.nansum(sums.capacity * lost), np.nansum(sums.capacity * demanded))
    return Eford([*sums.name, "all"], np.append(_ratio(lost, demanded), pooled))


def outage_stats(
    events: object,
    units: object = None,
    *,
    by: str = "unit",
    from_: Moment = None,
    to: Moment = None,
    causes: str | None = None,
    without: str | None = None,
    date_order: str | None = None,
) -> OutageStats:
    """Hours lost and outage rates, `by` "unit" or "class"."""
    history = history_of(events, units, from_, to, causes, without, date_order)
    listed, hours = history.units, _unit_hours(history)
    is_by_class = choice(by, ["unit", "class"], "by") == "class"
    names, group = classes(listed) if is_by_class else (listed.name, np.arange(len(listed.name)))
    weight = weights(listed, group)

    def mean(values: Floats) -> Floats:
        return np.bincount(group, weight * values)

    period, forced, planned = (
        mean(history.hours(at)) for at in (1, history.forced, history.planned)
    )
    outages = np.bincount(group, hours.outages)
    exposed = hours.forced_hours + hours.service_hours + _derated_in_reserve(hours)
    lost, demanded = _in_demand(hours)
    # A unit that never ran adds nothing to its class, but one whose running is unknown spoils it.
    is_idle = hours.service_hours == 0
    lost, demanded = (np.where(is_idle, np.nan_to_num(part), part) for part in (lost, demanded))
    return OutageStats(
        names,
        np.bincount(group, listed.capacity),
        period,
        forced,
        planned,
        outages,
        _ratio(np.bincount(group, hours.forced_hours), outages),
        _ratio(np.maximum(period - forced - planned, 0), period),
        _rate(forced, period - planned),
        _rate(forced, mean(exposed)),
        _rate(mean(lost), mean(demanded)),
    )


def outage_units(
    events: object,
    units: object = None,
    *,
    class_years: float = 0,
    profiles: bool = False,
    from_: Moment = None,
    to: Moment = None,
    causes: str | None = None,
    without: str | None = None,
    date_order: str | None = None,
) -> OutageUnits:
    """The units for a study, each with `class_years` of its class's record added to its own.

    A study takes its `to_frame()`. With `profiles`, each unit names the column that
    `outage_profile` gives for its class.
    """
    years = one_non_negative(class_years, "class_years")
    history = history_of(events, units, from_, to, causes, without, date_order)
    return _units_table(history, years, profiles)


def _units_table(history: History, class_years: float, profiles: bool) -> OutageUnits:
    units, hours = history.units, _unit_hours(history)
    require_capacities(units)
    group, period = classes(units)[1], history.hours(1)
    forced, planned = history.hours(history.forced), history.hours(history.planned)

    def with_class(parts: Sequence[Floats], weight: Floats) -> tuple[Floats, Floats]:
        """A ratio with some years of the class's record added, and the class's part in it."""
        counts = weight * ~np.isnan(parts[1])
        own, hours_seen = np.nan_to_num(parts), np.bincount(group, counts * period)
        yearly = [_ratio(np.bincount(group, counts * part), hours_seen)[group] for part in own]
        years = np.where(own[1] > 0, class_years, max(class_years, 1)) * HOURS_PER_YEAR
        lost, whole = own + years * np.nan_to_num(yearly)
        return _ratio(lost, whole), 1 - _ratio(own[1], whole)

    on_demand = with_class(_in_demand(hours), units.capacity)
    share = with_class((forced, period - planned), units.capacity)
    has_eford = ~np.isnan(on_demand[0]) & ~np.isnan(hours.service_hours)
    rate, borrowed = np.where(has_eford, on_demand, share)
    kept = np.unique(history.unit[history.end == history.period[1]])
    _check_units(units, kept, rate)
    if class_years and set(units.class_) == {"all"}:
        problem = "no unit has a class, so each leans on the whole fleet"
        warn("units", problem, code="no_classes", fix='add a column "class"')
    # Where a whole class had no full outage, the lengths of its derates stand in.
    is_short, alike = history.forced > 0, np.ones(len(period))
    mttr = with_class((hours.forced_hours, hours.outages), alike)[0]
    of_derates = with_class((history.hours(is_short), history.runs(is_short)), alike)[0]
    basis = [
        ("EFORd" if is_eford else "forced share") + (f", {part:.0%} from its class" if part else "")
        for is_eford, part in zip(has_eford[kept], borrowed[kept], strict=True)
    ]
    kept_classes = [units.class_[at] for at in kept]
    return OutageUnits(
        [units.name[at] for at in kept],
        kept_classes,
        units.capacity[kept],
        np.minimum(rate[kept], 1),
        np.nan_to_num(np.where(np.isnan(mttr), of_derates, mttr))[kept],
        np.minimum(_ratio(planned, period)[kept] * HOURS_PER_YEAR / _HOURS_PER_WEEK, 52),
        basis,
        [units.area[at] for at in kept] if any(units.area) else None,
        list(map(profile_name, kept_classes)) if profiles else None,
    )


def _check_units(units: UnitRecords, kept: Integers, rate: Floats) -> None:
    if not len(kept):
        raise NoAnswerError("events", "no unit is active as the period ends", code="no_rate")
    if len(gone := np.setdiff1d(np.arange(len(rate)), kept)):
        problem = (
            f"the table leaves out {units.listed(gone)}, retired or inactive as the period ends"
        )
        warn("events", problem, code="inactive_unit")
    if len(unknown := kept[np.isnan(rate[kept])]):
        problem = f"{units.listed(unknown)} and all of that class were always on planned outage"
        fix = "take a longer period, or give it another class"
        raise NoAnswerError("events", problem, code="no_rate", fix=fix)
    if len(perfect := kept[rate[kept] == 0]):
        problem = f"has no forced loss for {units.listed(perfect)}, which would then never fail"
        advice = "take a longer period, or lean on the class with ", Option("class_years", 1)
        warn("events", problem, code="never_fails", fix=advice)


def require_capacities(units: UnitRecords) -> None:
    if len(unknown := np.flatnonzero(np.isnan(units.capacity))):
        problem = f"the capacity of {units.listed(unknown)} is not known"
        fix = 'give it under "capacity", here or in the log'
        raise UnreadableError("units", problem, code="no_capacity", fix=fix)


def profile_name(class_: str) -> str:
    return f"{class_} outage rate"


def classes(units: UnitRecords) -> tuple[list[str], Integers]:
    names, group = np.unique(units.class_, return_inverse=True)
    return names.tolist(), group


def weights(units: UnitRecords, group: Integers) -> Floats:
    """Each unit's share of its group's capacity. If one is not known, all count alike."""
    size = np.where(np.isnan(np.bincount(group, units.capacity))[group], 1.0, units.capacity)
    return size / np.bincount(group, size)[group]


def _unit_hours(history: History) -> UnitHours:
    """Hours in service are NaN unless the log or the units say when each unit ran."""
    units, is_out, is_gads = history.units, history.is_out, history.log.is_gads
    is_down, is_reserve = is_out & (history.forced > 0), history.is_reserve & ~is_out
    available, reserve = history.hours(~is_out), history.hours(is_reserve)
    is_given = ~np.isnan(units.service_hours)
    if len(over := np.flatnonzero(units.service_hours > 1.01 * available + 1)):
        problem = f"is more than the {available[over[0]]:,.0f} hours that the unit was available"
        place = int(units.row[over[0]]), "service_hours"
        fix = "give the hours of the same period"
        raise OutOfRangeError("units", problem, *place, code="above_available", fix=fix)
    is_known = is_gads or bool(reserve.any())
    service = np.where(is_given, units.service_hours, available - reserve if is_known else np.nan)
    if is_gads and not reserve.any() and not is_given.all():
        note("events", "assumed", "no reserve shutdowns: a unit ran whenever it was available")
    is_logged = reserve > 0
    counted = np.where(is_logged, history.runs(~is_out & ~is_reserve), np.nan)
    starts = np.where(np.isnan(units.starts), units.attempts - history.failed_starts, units.starts)
    if (np.isnan(starts) & is_logged).any():
        note("events", "assumed", "no starts are given: each run in service is one")
    starts = np.where(np.isnan(starts), counted, np.maximum(starts, 0))
    reserve = np.where(is_logged, reserve, np.maximum(available - service, 0))
    if (np.isnan(starts) & (reserve > 0)).any():
        problem = "has service_hours but no starts, without which there is no eford"
        warn("units", problem, code="no_starts", fix='add a column "starts"')
    return UnitHours(
        units.name,
        units.capacity,
        service,
        reserve,
        history.hours(is_down),
        history.hours(history.forced * ~is_out),
        np.where(is_logged, history.hours(history.forced * is_reserve), np.nan),
        history.runs(is_down),
        starts,
        np.where(np.isnan(units.attempts), starts + history.failed_starts, units.attempts),
    )


def _derated_in_reserve(hours: UnitHours) -> Floats:
    """Where they are not logged, derates are taken to fall evenly on all available hours."""
    available = hours.service_hours + hours.reserve_hours
    evenly = hours.derated_hours * np.nan_to_num(_ratio(hours.reserve_hours, available))
    return np.where(np.isnan(hours.derated_reserve_hours), evenly, hours.derated_reserve_hours)


def _in_demand(hours: UnitHours) -> tuple[Floats, Floats]:
    """The numerator and the denominator of EFORd. NaN for a unit that only stood in reserve."""
    repairs = np.nan_to_num(_ratio(hours.outages, hours.forced_hours))
    leaving = repairs + _ratio(hours.attempts, hours.reserve_hours)
    f = _ratio(leaving, leaving + _ratio(hours.starts, hours.service_hours))
    down = np.where(hours.reserve_hours == 0, 1.0, f) * hours.forced_hours
    return down + hours.derated_hours - _derated_in_reserve(hours), hours.service_hours + down


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.nan)


def _rate(part: Floats, whole: Floats) -> Floats:
    return np.minimum(_ratio(part, whole), 1)
