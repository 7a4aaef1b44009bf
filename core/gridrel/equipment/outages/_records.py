"""What is read from an outage log and the tables beside it. Times are minutes from 1970."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.diagnostics import Fix, note, warn
from gridrel.system import listed


class EventKind(IntEnum):
    FORCED = 0
    PLANNED = 1
    RESERVE = 2  # available, but shut down for want of demand
    INACTIVE = 3  # mothballed or retired, so that its hours are no part of the period
    NO_LOSS = 4


@dataclass(frozen=True, eq=False)
class UnitRecords:
    """A row for each unit. NaN or an empty text stands for what is not known."""

    row: Integers  # in its range
    name: Sequence[str]
    keys: Sequence[Sequence[str]]  # all its codes and names, as `name_key` gives them
    class_: Sequence[str]
    area: Sequence[str]
    capacity: Floats
    starts: Floats
    attempts: Floats
    service_hours: Floats
    online: Floats
    retired: Floats

    def listed(self, rows: Integers) -> str:
        """The names in these rows, for a message."""
        return listed(self.name[at] for at in rows.tolist())


@dataclass(frozen=True, eq=False)
class OutageLog:
    """The events that stand once old versions, cancellations and repeats are gone."""

    units: UnitRecords
    row: Integers  # in its range
    unit: Integers
    kind: Integers
    start: Floats
    end: Floats  # infinite if it is open
    capacity: Floats
    available: Floats  # MW. With NaN both here and in `lost`, the whole unit is out
    lost: Floats
    is_dominant: Flags
    is_failed_start: Flags
    cause: Integers
    causes: Sequence[str]  # empty if the log has none
    is_gads: bool
    utc_offset: float | None  # of the clock that its times are on, if it says

    def warn(self, where: Flags, code: str, problem: str, fix: Fix = "") -> None:
        warn_of_rows("events", self.row[where], code, problem, fix)


@dataclass(frozen=True, eq=False)
class Temperatures:
    """Readings in order of time."""

    time: Floats
    temperature: Floats
    utc_offset: float | None


@dataclass(frozen=True, eq=False)
class UnitHours:
    """The sums that EFORd is made from, a row for each unit."""

    name: Sequence[str]
    capacity: Floats  # the weights of a pooled figure
    service_hours: Floats
    reserve_hours: Floats
    forced_hours: Floats  # on full outage
    derated_hours: Floats  # equivalent hours of forced derates
    derated_reserve_hours: Floats  # those of them in reserve shutdowns, or NaN
    outages: Floats
    starts: Floats
    attempts: Floats


@dataclass(frozen=True, eq=False)
class RateBands:
    """Outage rates by class and band of temperature."""

    class_: Sequence[str]
    band_from: Floats
    band_to: Floats
    forced_share: Floats


def warn_of_rows(argument: str, rows: Integers, code: str, problem: str, fix: Fix = "") -> None:
    """One warning for all these rows, placed at the first."""
    if len(rows):
        others = f" ({len(rows):,} rows in all)" if len(rows) > 1 else ""
        warn(argument, problem + others, int(rows.min()), code=code, fix=fix)


def note_dropped(argument: str, where: Flags, code: str, reason: str) -> None:
    if count := int(where.sum()):
        rows = "1 row" if count == 1 else f"{count:,} rows"
        note(argument, "passed_over", f"{rows} with {reason}", code=code)


def written(minute: float) -> str:
    return str(np.datetime64(int(minute), "m")).replace("T", " ").removesuffix(" 00:00")
