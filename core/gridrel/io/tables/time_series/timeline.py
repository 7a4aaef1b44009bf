"""Putting one run of rows in order of time, through clock changes, and finding its gaps."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from gridrel.arrays import Floats, Integers
from gridrel.errors import GridrelError
from gridrel.io.parsing.clock_changes import are_clock_changes
from gridrel.io.parsing.timestamps import DAY
from gridrel.io.reader.context import option
from gridrel.io.tables.time_series.axis import Axis
from gridrel.io.tables.time_series.times import Times, clock_of_periods, commonest, steps_a_day
from gridrel.io.values import Cell

# A time that lies more steps ahead than this is mistyped, and is no gap.
_FURTHEST = 1e9
# Fewer blanks at even distances than this may be gaps.
_SURELY_REGULAR = 6
Flags = NDArray[np.bool_]
# Makes the error, with a code, for a problem with the time of one of the rows.
Refusal = Callable[[str, str, int], GridrelError]


@dataclass(frozen=True)
class Run:
    """Rows in order of time. `index` is each one's step, from 0; where it skips, there is a gap."""

    rows: Integers
    index: Integers
    step: float | None = None  # in minutes, where the times show it
    start: Floats | None = None  # of each row's step, in local minutes from 1970
    hours: Floats | None = None  # of each row's step, where intervals differ in length
    changes: list[float] = field(default_factory=list)  # each move of the clocks, in minutes
    is_ending: bool = False
    between: Sequence[float] = ()  # the times of rows that fall between two steps, and are left out
    rows_a_step: int = 1  # more where the table is finer than its load

    @property
    def steps(self) -> int:
        return int(self.index[-1]) + 1


def in_order(axis: Axis, rows: Integers, is_blank: Flags, refusal: Refusal) -> Run:
    """`is_blank` marks those of the rows that have no load."""

    def refuse(code: str, problem: str, at: int) -> GridrelError:
        return refusal(code, problem, int(rows[at]))

    times = _resolved(axis.times.of(rows), refuse)
    step = times.step or commonest(times.distances)
    is_ending = _is_ending(times, step)
    times = replace(times, minutes=times.minutes - step * is_ending)
    order = _sorted(times, step)
    if is_blank.any() and times.kind == "dated":
        order = order[~_are_no_steps(times.minutes, is_blank, times.follows_clock_changes)[order]]
    is_between = _are_between_steps(axis, rows[order], times.elapsed[order], step)
    between, order = times.minutes[order[is_between]].tolist(), order[~is_between]
    elapsed, changes = times.elapsed[order], list[float]()
    if times.follows_clock_changes and 0 < step <= 60:
        elapsed, changes = _through_clock_changes(elapsed, step)
        again = np.argsort(elapsed, kind="stable")
        order, elapsed = order[again], elapsed[again]
    lengths = _lengths(times.length[order]) if times.length is not None else None
    expected = lengths[:-1] if lengths is not None else step
    moves = _moves(elapsed, times.minutes[order], expected, times.kind == "dated")
    wrong = np.flatnonzero((moves < 1) | (moves > _FURTHEST) | (moves != np.rint(moves)))
    if wrong.size:
        problem = (
            "is not one step after the time before it; fix the time, or remove the row"
            if moves[wrong[0]]
            else "is not one step on, but repeats the time of another row; remove one of them"
        )
        raise refuse(
            "uneven_step" if moves[wrong[0]] else "repeated_time", problem, int(order[wrong[0] + 1])
        )
    run = Run(
        rows[order],
        np.append(0, np.cumsum(moves)).astype(np.int64),
        changes=changes,
        between=between,
    )
    if lengths is not None:
        step = float(lengths[0])
        run = replace(run, hours=lengths / 60 if np.ptp(lengths) else None)
    if times.kind != "count":
        run = replace(run, step=step or None, is_ending=is_ending)
    if times.kind == "dated":
        start = _local(axis, run.rows, times.minutes[order], step, refusal)
        run = replace(run, start=start)
    return _thinned(run, axis, rows, is_blank, refusal) if is_blank.any() and run.step else run


def _thinned(run: Run, axis: Axis, rows: Integers, is_blank: Flags, refusal: Refusal) -> Run:
    """A table of quarter-hours may give its load each half-hour, and leave the other rows blank."""
    known = run.index[np.isin(run.rows, rows[~is_blank])]
    apart = np.diff(known)
    if len(apart) < _SURELY_REGULAR or np.ptp(apart) or apart[0] == 1 or option("fill_gaps"):
        return run
    if max(known[0], run.steps - 1 - known[-1]) >= apart[0]:
        return run
    coarser = Axis(replace(axis.times, step=None, length=None), axis.others)
    run = in_order(coarser, rows[~is_blank], is_blank[~is_blank], refusal)
    return replace(run, rows_a_step=int(apart[0]))


def _are_between_steps(axis: Axis, rows: Integers, elapsed: Floats, step: float) -> Flags:
    """Some operators add a reading between two steps whenever they dispatch anew."""
    moves, times = np.diff(elapsed), axis.times
    is_between = np.zeros(len(rows), dtype=bool)
    if times.kind != "dated" or times.length is not None or not 1 < step <= 60:
        return is_between
    if not (moves < step).any() or len(times.main.cells) != len(times.minutes):
        return is_between
    is_between = elapsed % step != commonest(elapsed % step)
    # Times are held to the minute, so one within half a minute of a step looks like a repeat.
    for first in np.flatnonzero(moves == 0).tolist():
        late = [_has_seconds(times.main.cells[rows[at]]) for at in (first, first + 1)]
        is_between[first : first + 2] |= np.array(late) & ~np.array(late[::-1])
    on_steps = elapsed[~is_between]
    after = np.searchsorted(on_steps, elapsed[is_between]).clip(1, max(len(on_steps) - 1, 1))
    # Where a step is missing too, the time is more likely to be mistyped.
    is_extra = len(on_steps) > 3 * len(after) and (np.diff(on_steps)[after - 1] == step).all()
    is_inside = (elapsed >= on_steps.min()) & (elapsed <= on_steps.max())
    return is_between & is_inside & is_extra


def _has_seconds(cell: Cell) -> bool:
    return bool(re.search(r"\d:\d\d:(?!00)\d\d", str(cell)))


def _resolved(times: Times, refuse: Refusal) -> Times:
    """With what only the order of the rows can tell: the day, or the time within it."""
    minutes = times.minutes
    if len(minutes) < 2:
        return times
    if times.kind != "dated":
        return replace(times, minutes=_unwrapped(times))
    if not times.has_clock:
        return _spread_over_days(times, refuse)
    day = np.floor(minutes / DAY)
    clock = minutes - day * DAY
    if commonest(times.distances) > DAY / 2 and len(np.unique(day)) == len(day):
        # One row a day, dated with the time of its peak.
        return Times(times.columns, day * DAY, "dated", False, has_year=times.has_year)
    is_last_minute = clock == DAY - 1
    if is_last_minute.any() and not (clock[~is_last_minute] % 5).any():
        return replace(times, minutes=minutes + is_last_minute, is_ending=True)
    # Some files end each day with 00:00 under that day's own date.
    ends_day = np.append(False, (clock[1:] == 0) & (day[1:] == day[:-1]) & (clock[:-1] > DAY / 2))
    if ends_day.any() and np.array_equal(ends_day, clock == 0):
        return replace(times, minutes=minutes + DAY * ends_day, is_ending=True)
    return times


def _unwrapped(times: Times) -> Floats:
    """Times of day, or a count that begins again each day or each year, made to run on."""
    minutes, steps = times.minutes, times.distances
    falls = np.diff(minutes) < 0
    if not falls.any() or not len(steps):
        return minutes
    step = commonest(steps)
    if times.kind == "clock" and np.ptp(minutes) <= DAY:
        is_shuffled = len(steps) + 1 == len(minutes) and falls.sum() > 1
        return minutes if is_shuffled else minutes + DAY * np.append(0, np.cumsum(falls))
    if len(steps) + 1 == len(minutes) and falls.sum() > 1:
        return minutes
    cycle = np.ptp(minutes) + step
    # A year may be a day or two shorter than the longest.
    own = minutes[:-1] - minutes.min() + step
    is_year = (cycle >= 364 * step) & (own >= cycle * 364 / 366)
    return minutes + np.append(0, np.cumsum(falls * np.where(is_year, own, cycle)))


def _spread_over_days(times: Times, refuse: Refusal) -> Times:
    """Give a time to rows that carry only their date, 24 or so to each."""
    order = np.argsort(times.minutes, kind="stable")
    days, first, counts = np.unique(times.minutes[order], return_index=True, return_counts=True)
    count = steps_a_day(counts.max())
    if counts.max() < 23 or count is None:
        return times
    period = np.empty(len(order))
    period[order] = np.arange(len(order)) - first.repeat(counts)
    is_late_start = len(days) > 1 and counts[0] < count - count // 24
    period[order[: counts[0] * is_late_start]] += count - counts[0]
    clock = clock_of_periods(times.minutes / DAY, period, count)
    ends = np.maximum.reduceat(clock[order], first) + DAY / count
    odd = np.flatnonzero(np.append(ends[:-1] != DAY, ends[-1] > DAY))
    if odd.size:
        problem = (
            f"has {counts[odd[0]]} rows for its date, and not {count}, so there is a gap or a "
            "repeat; fix that, or add a column with the time of day"
        )
        raise refuse("gap", problem, int(order[first[odd[0]]]))
    minutes = times.minutes + clock
    return replace(times, minutes=minutes, has_clock=True, is_ending=False, step=DAY / count)


def _is_ending(times: Times, step: float) -> bool:
    """Unless the table says, times are the steps' ends if the first is a step past midnight."""
    if times.kind != "dated" or not times.has_clock or not 0 < step < DAY:
        return False
    return bool(times.minutes.min() % DAY == step) if times.is_ending is None else times.is_ending


def _sorted(times: Times, step: float) -> Integers:
    """Of two rows with one time, the one marked as summer time, or else met first, comes first."""
    elapsed = times.elapsed
    moves = np.diff(elapsed)
    position = np.arange(len(elapsed))
    if (moves > 0).all():
        return position
    is_backwards = (moves == -step).sum() > (moves == step).sum()
    turn = np.zeros(len(elapsed)) if times.turn is None else times.turn
    return np.lexsort((-position if is_backwards else position, turn, elapsed))


def _are_no_steps(minutes: Floats, is_blank: Flags, may_change: bool) -> Flags:
    """Blank rows for times that never were: the hour lost in spring, or a 29 February left out."""
    day = minutes // DAY
    skipped = is_blank & _is_leap_day(minutes)
    skipped &= ~np.isin(day, day[~is_blank])
    hours = np.unique(minutes[is_blank & ((minutes + 120) % DAY < 420)] // 60 * 60)
    if may_change and len(hours):
        lost = hours[np.array(are_clock_changes((hour, 60) for hour in hours))]
        # Of several blank hours in that night, only one can be the lost one.
        lost = lost[np.append(True, np.diff(lost) > DAY)[: len(lost)]]
        in_lost = np.isin(minutes // 60 * 60, lost)
        skipped |= in_lost & ~np.isin(minutes // 60, minutes[in_lost & ~is_blank] // 60)
    return skipped if not skipped.all() else ~skipped


def _is_leap_day(minutes: Floats) -> Flags:
    day = (minutes // DAY).astype("datetime64[D]")
    month = day.astype("datetime64[M]")
    is_leap_day: Flags = (month.astype(np.int64) % 12 == 1) & ((day - month).astype(np.int64) == 28)
    return is_leap_day


def _through_clock_changes(minutes: Floats, step: float) -> tuple[Floats, list[float]]:
    """Sorted local times as elapsed ones, and each move of the clocks that was found."""
    moves = np.diff(minutes)
    is_second = np.append(False, moves == 0)
    repeated = minutes[is_second]
    autumns = repeated[np.diff(repeated, prepend=-np.inf) >= 60]
    springs = minutes[:-1][moves == step + 60] + step
    jumps = sorted([*((at, -60.0) for at in autumns), *((at, 60.0) for at in springs)])
    changes = [jump for jump, real in zip(jumps, are_clock_changes(jumps), strict=True) if real]
    elapsed = minutes.copy()
    for at, shift in changes:
        elapsed[(minutes >= at + 60) | (is_second & (minutes >= at))] -= shift
    return elapsed, [shift for _, shift in changes]


def _lengths(lengths: Floats) -> Floats | None:
    """Those of intervals. One that spans a change of the clocks looks an hour too long or short."""
    if np.isnan(lengths).any() or np.median(lengths) >= DAY:
        return None
    before = np.append(lengths[min(1, len(lengths) - 1)], lengths[:-1])
    after = np.append(lengths[1:], before[-1])
    is_odd = (abs(lengths - before) % (DAY - 120) == 60) & (lengths != after)
    lengths = np.where(is_odd | (lengths % DAY == 0) | (lengths > DAY - 60), before, lengths)
    return lengths if (lengths > 0).all() else None


def _moves(elapsed: Floats, local: Floats, step: Floats | float, is_dated: bool) -> Floats:
    """The steps from each time to the next."""
    apart = np.diff(elapsed)
    if is_dated and len(apart) and np.min(step) >= 28 * DAY:
        return np.rint(apart / step)  # months or years
    if is_dated:
        for at in np.flatnonzero(apart == np.add(step, DAY)):
            apart[at] -= DAY * _is_leap_day(np.array([local[at + 1] - DAY / 2]))[0]
    moves: Floats = np.round(apart / np.maximum(step, 1e-9), 6)
    return moves


def _local(axis: Axis, rows: Integers, start: Floats, step: float, refusal: Refusal) -> Floats:
    """The steps' starts on the local clock, if one of the other columns has that."""
    local = start
    for other in sorted(
        axis.others, key=lambda reading: (len(reading.columns) == 1, not reading.is_ending)
    ):
        times = other.of(rows)
        ahead = times.minutes - step * _is_ending(times, step) - start
        usual = np.nanmedian(ahead)
        agrees = abs(ahead - usual) <= 60
        # Publishers slip on the night when the clocks change, as SMARD does with an end time.
        is_right = agrees | np.append(abs(np.diff(start) - step) == 60, False)
        if not is_right.all() and len(other.columns) == 1 and agrees.mean() > 0.5:
            problem = f"does not agree with {other.main.label} as it does in other rows; fix one"
            raise refusal("times_disagree", problem, int(rows[is_right.argmin()]))
        is_local = axis.times.is_universal and not other.is_universal and abs(usual) < DAY
        if is_local and other.has_clock and agrees.mean() > 0.5:
            local = start + np.where(agrees, ahead, usual)
    return local
