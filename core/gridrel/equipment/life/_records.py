"""Life data: failures and suspensions, with their median ranks."""

import math
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import NOISE, Flags, Floats, Integers
from gridrel.equipment.life._calendar import Calendar
from gridrel.errors import NoAnswerError, OutOfRangeError, UnreadableError
from gridrel.limits import MAX_LIFE_RECORDS, MAX_LIFE_UNITS, check_size

# An interval narrower than this share of its end is one time: its probability would cancel.
_NARROW = 1e-7
# Fewer rows than this are quicker to fit than to merge.
_FEW_ROWS = 200


class Ranks(NamedTuple):
    """A row for each failure, ascending."""

    time: Floats
    rank: Floats
    probability: Floats


class LifeData:
    """Checked records, without those that say nothing: a count of 0, or no time under watch.

    A failure with a `last_sound` age before its `time` came between the two. A unit that was
    `removed` left service for a cause that is not under study: it is a suspension whatever
    `failed` says, but unlike other suspensions it cannot fail in a forecast.

    The attribute `entry` is None if every unit was watched from new, and `last_sound` if the time
    of every failure is known. Only a register has a `calendar`.
    """

    def __init__(
        self,
        time: ArrayLike,
        failed: ArrayLike = True,
        count: ArrayLike = 1,
        entry: ArrayLike = 0,
        *,
        last_sound: ArrayLike | None = None,
        removed: ArrayLike | None = None,
    ) -> None:
        columns = {
            "time": checks.non_negative(time, "data", "time"),
            "failed": as_flags(failed, "failed"),
            "count": checks.whole(count, "data", "count"),
            "entry": checks.non_negative(entry, "data", "entry"),
        }
        if last_sound is not None:
            columns["last_sound"] = checks.non_negative(last_sound, "data", "last_sound")
        if removed is not None:
            columns["removed"] = as_flags(removed, "removed")
        columns = dict(zip(columns, checks.same_length("data", **columns), strict=True))
        times, flags, counts, entries = list(columns.values())[:4]
        check_size(len(times), MAX_LIFE_RECORDS, "data", "rows", "merge equal ones by count")
        sound, running = columns.get("last_sound"), ~flags
        if sound is not None:
            sound = _last_sound(sound, times, entries)
        if removed is not None:
            gone = columns["removed"]
            times = times if sound is None else np.where(gone & flags, sound, times)
            flags, running = flags & ~gone, running & ~gone
        useful = (times > entries) & (counts > 0)
        # A unit with no time under watch adds nothing to a fit, but may still be in service.
        if not useful.all():
            _check_watch(times, flags, counts, entries)
        self._is_kept, self._is_unwatched = useful, running & ~useful
        self._unwatched = times[self._is_unwatched], counts[self._is_unwatched]
        self.calendar: Calendar | None = None
        # Indexing copies, so a later change to the caller's arrays does not reach a fit.
        self.time: Floats = times[useful]
        self.failed: Flags = flags[useful]
        self.count: Floats = counts[useful]
        self.entry: Floats | None = entries[useful] if entries.any(where=useful) else None
        self.last_sound: Floats | None = None
        self.running = running[useful]
        if sound is not None and (between := useful & flags & (sound < times)).any():
            self.last_sound = np.where(between, sound, times)[useful]
        if not len(self.time):
            problem = "no unit has any time in service; enter some records"
            raise NoAnswerError("data", problem, code="empty")
        with np.errstate(over="ignore"):
            self.size = float(self.count.sum())
        check_size(self.size, MAX_LIFE_UNITS, "data", "units", "check the counts")

    @property
    def rows(self) -> int:
        """How many were given, with those that say nothing."""
        return len(self._is_kept)

    @cached_property
    def failures(self) -> float:
        return float(self.count @ self.failed)

    def dated(self, calendar: Calendar) -> "LifeData":
        """With a calendar that has a start for each of the rows given."""
        start = np.broadcast_to(calendar.start, self.rows)
        self.calendar = calendar._replace(start=start[self._is_kept])
        return self

    def select(self, rows: Flags) -> "LifeData":
        """The records of some of the rows given."""
        part = self._part(rows[self._is_kept])
        (ages, counts), unwatched = self._unwatched, rows[self._is_unwatched]
        part._unwatched = ages[unwatched], counts[unwatched]  # noqa: SLF001
        part._is_kept = self._is_kept[rows]  # noqa: SLF001
        part._is_unwatched = self._is_unwatched[rows]  # noqa: SLF001
        return part

    @property
    def merged(self) -> "LifeData":
        """For a fit and its check: one row for the many units that inspections find alike."""
        return self if self.last_sound is None or len(self.time) < _FEW_ROWS else self._merged

    @cached_property
    def _merged(self) -> "LifeData":
        start = self.calendar.start if self.calendar else None
        columns = self.time, self.failed, self.last_sound, self.entry, start
        order = (self.time + self.last_sound).argsort()
        keys = np.array([column[order] for column in columns if column is not None])
        firsts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        part = self._part(order[firsts])
        part.count, part.size = np.add.reduceat(self.count[order], firsts), self.size
        return part

    def _part(self, kept: Flags | Integers) -> "LifeData":
        part = copy(self)
        for name in ("time", "failed", "count", "entry", "last_sound", "running"):
            column = getattr(self, name)
            setattr(part, name, None if column is None else column[kept])
        for name in ("failures", "ranks", "_merged"):
            part.__dict__.pop(name, None)
        part.size = float(part.count.sum())
        if part.entry is not None and not part.entry.any():
            part.entry = None
        if part.last_sound is not None and not (part.last_sound < part.time).any():
            part.last_sound = None
        if self.calendar is not None:
            part.calendar = self.calendar._replace(start=self.calendar.start[kept])
        return part

    @property
    def is_complete(self) -> bool:
        return self.entry is None and self.last_sound is None and bool(self.failed.all())

    @property
    def in_service(self) -> tuple[Floats, Floats]:
        """The ages and counts of the units that have neither failed nor been removed."""
        running, (ages, counts) = self.running, self._unwatched
        return np.append(self.time[running], ages), np.append(self.count[running], counts)

    def require_calendar(self, purpose: str) -> Calendar:
        if self.calendar is None:
            problem = f'{purpose} needs a register, with dates under "in_service" and "failed_on"'
            raise UnreadableError("data", problem, code="not_a_register")
        return self.calendar

    def require_failures(self, consequence: str, argument: str = "data") -> None:
        if not self.failures:
            raise NoAnswerError(argument, f"no unit failed, so {consequence}", code="no_failures")

    def require_known_times(self, purpose: str) -> None:
        if self.last_sound is not None:
            problem = (
                f"{purpose} needs the time of each failure, and some are known only within an "
                "interval; fit a distribution by mle instead"
            )
            raise UnreadableError("data", problem, code="not_applicable")

    def at_risk(self, times: Floats) -> Floats:
        """The units under watch just before each time.

        At a tie the failure comes first: a suspension is still at risk, an entry not yet.
        """
        present = _from_then_on(self.time, self.count, times)
        if self.entry is None:
            return present
        return present - _from_then_on(self.entry, self.count, times)

    @cached_property
    def ranks(self) -> Ranks:
        """Benard's median ranks, with Johnson's adjustment for suspensions and late entries."""
        repeats = self.count[self.failed]
        check_size(repeats.sum(), MAX_LIFE_RECORDS, "data", "failures to rank", "use method mle")
        time = np.sort(self.time[self.failed].repeat(repeats.astype(np.int64)))
        # As `at_risk`, but equal failures come one after another.
        at_risk = np.arange(len(time), 0.0, -1)
        at_risk += _from_then_on(self.time[~self.failed], self.count[~self.failed], time)
        if self.entry is not None:
            at_risk -= _from_then_on(self.entry, self.count, time)
        # Johnson's increments, (n + 1 - last rank) / (1 + at risk), multiply out to this.
        rank = np.round(-(self.size + 1) * np.expm1(-np.log1p(1 / at_risk).cumsum()), 10)
        return Ranks(time, rank, (rank - 0.3) / (self.size + 0.4))


def as_life_data(
    time: ArrayLike | LifeData, failed: ArrayLike, count: ArrayLike, entry: ArrayLike
) -> LifeData:
    if not isinstance(time, LifeData):
        return LifeData(time, failed, count, entry)
    if failed is not True or not (np.isscalar(count) and np.isscalar(entry)) or count != 1 or entry:
        problem = "holds failed, count and entry already; leave them out"
        raise UnreadableError("data", problem, code="not_applicable")
    return time


def interval_data(
    lower: ArrayLike,
    upper: ArrayLike,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    *,
    removed: ArrayLike | None = None,
) -> LifeData:
    """Units that were sound at the age `lower` and had failed by `upper`.

    A `lower` of 0, None or NaN means before the first inspection, and an `upper` of None, NaN or
    infinity that the unit is still sound. Equal ends are a failure at a known time.
    """
    start, end = checks.same_length(
        "data",
        lower=checks.floats(lower, "data", "lower"),
        upper=checks.floats(upper, "data", "upper"),
    )
    failed, has_start = end < math.inf, start > -math.inf
    problem = "has neither end; enter the age at which the unit was last seen sound"
    checks.require(
        failed | has_start, "data", problem, column="lower", error=UnreadableError, code="blank"
    )
    start = checks.non_negative(np.where(has_start, start, 0.0), "data", "lower")
    time = np.where(failed, end, start)
    problem = "{} is before the lower end, {}; swap them, or leave it blank if the unit is sound"
    checks.require(time >= start, "data", problem, time, start, column="upper")
    try:
        return LifeData(time, failed, count, entry, last_sound=start, removed=removed)
    except OutOfRangeError as error:
        error.column = "upper" if error.column == "time" else error.column
        raise


def as_flags(values: ArrayLike, column: str) -> Flags:
    if isinstance(values, bool) or (isinstance(values, np.ndarray) and values.dtype == bool):
        return np.asarray(values)
    flags = checks.floats(values, "data", column)
    problem = "{} is neither 1 for a failure nor 0 for a suspension"
    if column != "failed":
        problem = "{} is neither 1 nor 0"
    checks.require((flags == 0) | (flags == 1), "data", problem, flags, column=column)
    return flags == 1


def _last_sound(given: Floats, time: Floats, entry: Floats) -> Floats:
    problem = "{} is after the time, {}; enter the last age at which the unit was seen sound"
    checks.require(given <= time, "data", problem, given, time, column="last_sound")
    # A unit is sound when it enters.
    sound = np.maximum(given, entry)
    return np.where(sound < time * (1 - _NARROW), sound, time)


def _check_watch(time: Floats, failed: Flags, count: Floats, entry: Floats) -> None:
    problem = "{} is after the time, {}; enter the age at which observation began"
    checks.require(entry <= time, "data", problem, entry, time, column="entry")
    unused = ~failed | (count == 0)
    problem = "a failure at time 0 has no life to fit; enter its time, or leave the row out"
    checks.require(unused | (time > 0), "data", problem, column="time")
    problem = "the unit failed at its entry age, {}; enter an earlier entry, or leave the row out"
    checks.require(unused | (time > entry), "data", problem, entry, column="entry")


def _from_then_on(values: Floats, count: Floats, times: Floats) -> Floats:
    """For each of the ascending `times`, how many values are at it or later."""
    order = np.argsort(values)
    later = np.append(count[order][::-1].cumsum()[::-1], 0.0)
    return later[np.searchsorted(values[order], times * (1 - NOISE))]
