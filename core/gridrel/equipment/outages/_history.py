"""What each unit had lost at each moment, once overlapping events are combined."""

from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.diagnostics import note
from gridrel.equipment.outages._records import (
    EventKind,
    OutageLog,
    UnitRecords,
    note_dropped,
    written,
)
from gridrel.equipment.outages._selection import all_units, of_causes, period
from gridrel.errors import UnreadableError
from gridrel.system import reader

Moment: TypeAlias = date | str | float | None

# Shares that are multiples of this add up exactly, in any order.
_GRAIN = 2.0**-40
_WHOLE = 1 - 1e-6
# Daily reports end one segment at 23:59 and start the next at midnight.
_TOUCHING_MINUTES = 1


@dataclass(frozen=True, eq=False)
class History:
    """Segments in which nothing changes, by unit and then by time. Inactive time has none."""

    log: OutageLog
    units: UnitRecords
    period: tuple[float, float]
    failed_starts: Floats  # of each unit
    unit: Integers
    start: Floats
    end: Floats
    forced: Floats  # shares of the unit's capacity
    planned: Floats
    is_reserve: Flags

    @property
    def is_out(self) -> Flags:
        return self.forced + self.planned >= _WHOLE

    def hours(self, share: Floats | Flags | float) -> Floats:
        """For each unit, the sum of its hours times this share."""
        minutes = (self.end - self.start) * share
        return np.bincount(self.unit, minutes, len(self.units.name)) / 60

    def begins(self, holds: Flags) -> Flags:
        """For the segments in which something holds, whether each begins a run of them."""
        unit, start, end = self.unit[holds], self.start[holds], self.end[holds]
        is_apart = (unit[1:] != unit[:-1]) | (start[1:] - end[:-1] > _TOUCHING_MINUTES)
        return np.r_[True, is_apart][: len(unit)]

    def runs(self, holds: Flags) -> Floats:
        """For each unit, the number of times that something comes to hold."""
        return np.bincount(self.unit[holds], self.begins(holds), len(self.units.name)) * 1.0


def history_of(
    events: object,
    given: object,
    from_: Moment,
    to: Moment,
    causes: str | None,
    without: str | None,
    date_order: str | None,
) -> History:
    io = reader()
    log: OutageLog = io.outage_table(events, "events", date_order)
    listed = None if given is None else io.outage_table(given, "units", date_order)
    first, last = (
        None if cell is None else io.read_bound(cell, name, log.utc_offset, date_order)
        for name, cell in (("from", from_), ("to", to))
    )
    units, unit = all_units(log, listed)
    start, end = period(log, first, last)
    is_full = np.isnan(log.available) & np.isnan(log.lost)
    share = _shares(log, unit, units, is_full)
    is_within = np.minimum(log.end, end) > np.maximum(log.start, start)
    note_dropped("events", ~is_within, "outside_period", "no time in the period")
    is_kept = is_within & of_causes(log, causes, without)
    problem = f"has no end, and is taken to last until {written(end)}"
    log.warn(is_kept & np.isinf(log.end), "open_end", problem)

    # With the units' periods laid end to end, one running sum serves them all.
    count, span = len(units.name), end - start + 1
    online, retired = np.fmax(units.online, start), np.fmin(units.retired, end)
    bounds = [np.full(count, start), np.full(count, end), online, retired]
    times = np.concatenate([log.start[is_kept], log.end[is_kept], *bounds])
    owners = np.concatenate([unit[is_kept]] * 2 + [np.arange(count)] * len(bounds))
    edges, at = np.unique(owners * span + times.clip(start, end) - start, return_inverse=True)
    opens, closes = at[: 2 * is_kept.sum()].reshape(2, -1)

    def total(amount: Floats | Flags) -> Floats:
        grains = np.rint(amount[is_kept] / _GRAIN) * _GRAIN
        steps = np.bincount(opens, grains, len(edges)) - np.bincount(closes, grains, len(edges))
        return np.cumsum(steps)[:-1]

    is_forced, is_planned = log.kind == EventKind.FORCED, log.kind == EventKind.PLANNED
    forced, planned = total(share * is_forced), total(share * is_planned)
    for hides in (log.is_dominant, is_full) if log.is_gads else ():
        above = total(share * is_forced * hides), total(share * is_planned * hides)
        forced, planned = np.where(above[0] + above[1] > 0, above, (forced, planned))
    planned = np.where(planned >= _WHOLE, 1.0, planned)
    forced = np.minimum(forced, 1 - planned)

    owner, since = np.divmod(edges[:-1], span)
    owner, since = owner.astype(np.int64), since + start
    is_active = (online[owner] <= since) & (since < retired[owner])
    is_active &= total(log.kind == EventKind.INACTIVE) == 0
    is_reserve = total(log.kind == EventKind.RESERVE) > 0
    segments: list[Floats] = [owner, since, since + np.diff(edges), forced, planned, is_reserve]
    failed = np.bincount(unit, is_kept & log.is_failed_start & (log.start >= start), count)
    text = f"{is_kept.sum():,} of its events count, from {written(start)} to {written(end)}"
    note("events", "read", text)
    return History(log, units, (start, end), failed, *(column[is_active] for column in segments))


def _shares(log: OutageLog, unit: Integers, units: UnitRecords, is_full: Flags) -> Floats:
    """The share of its unit that each event takes. A row's capacity rules, as ratings change."""
    capacity = np.where(np.isnan(log.capacity), units.capacity[unit], log.capacity)
    is_unsized = np.isnan(capacity) & ~is_full & (log.available != 0)
    if is_unsized.any():
        problem = "gives MW, but its unit's capacity is not known"
        fix = 'add a column "capacity" to the log or to units'
        row = int(log.row[is_unsized].min())
        raise UnreadableError("events", problem, row, code="no_capacity", fix=fix)
    left, lost = np.where(log.available == 0, 0, log.available / capacity), log.lost / capacity
    problem = "its MW are more than the unit's capacity, and are cut to that"
    log.warn(np.fmax(left, lost) > 1.01, "above_capacity", problem)
    if not log.is_gads:
        problem = "the MW available and lost do not add up to the capacity; the available are used"
        log.warn(abs(left + lost - 1) > 0.01, "columns_disagree", problem)
    share = np.where(is_full, 1.0, np.where(np.isnan(left), lost, 1 - left)).clip(0, 1)
    return _sized_as_in_gads(log, unit, share, ~is_full) if log.is_gads else share


def _sized_as_in_gads(log: OutageLog, unit: Integers, share: Floats, is_derate: Flags) -> Floats:
    """A derate takes what was available just before it, less its own MW available."""
    order = np.lexsort((log.kind, log.end, share, log.start, unit))
    order = order[(is_derate & (log.end > log.start))[order]]
    is_absolute = log.is_dominant | np.isnan(log.available)
    columns = order, unit, log.start, log.end, log.is_dominant, is_absolute
    sizes, last_unit = share.tolist(), -1
    running: list[tuple[float, bool, float]] = []
    events = zip(order.tolist(), *(column[order].tolist() for column in columns[1:]), strict=True)
    for at, owner, start, end, is_dominant, is_sized in events:
        running = [derate for derate in running if derate[0] > start] if owner == last_unit else []
        on_top = [size for _, dominates, size in running if dominates]
        if is_dominant and on_top:
            problem = "overlaps another dominant derate; end that one first, or flag only one"
            raise UnreadableError("events", problem, int(log.row[at]), code="dominant_overlap")
        if on_top and not is_sized and sizes[at] > on_top[0]:
            sizes[at] -= on_top[0]
        elif not is_sized:
            # One that is milder than a dominant derate is stated as if that were not there.
            sizes[at] -= sum(size for _, dominates, size in running if not dominates)
        running.append((end, is_dominant, max(sizes[at], 0)))
        last_unit = owner
    problem = "has more MW available than the derates before it left, and so takes nothing"
    log.warn(np.array(sizes) < -1e-9, "derate_without_size", problem)
    return np.maximum(sizes, 0)
