"""What the cells of a time column say: a date, a time of day, both, or an interval.

pandas is not used: it takes longer to import than a year takes to read, and it knows neither
24:00, nor intervals, nor the marks of a repeated hour.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import cast

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.io.parsing.dates import DATE, SERIAL_OF_1970, SERIALS, day_number, read_dates
from gridrel.io.parsing.numbers import looks_numeric
from gridrel.io.values import Cell, as_text, is_blank

DAY = 1440
_CLOCK = re.compile(
    r"""(?ix)(?P<lead>\D{0,12}?)
    (?P<hour>\d\d??)(?P<turn>[ab](?!\.?m))?(?:[:.h]?(?P<minute>[0-5]\d)
        (?:[:.]?(?P<second>[0-5]\d)(?:[.,]\d+)?)?)?
    \s*(?:(?P<half>[ap])\.?m\b\.?)?
    \s*(?:(?:utc|gmt)?(?P<sign>[-+])(?P<hours>\d\d??):?(?P<minutes>\d\d)?)?
    \s*[(\[]?(?P<mark>\*|[^\W\d][^\d)\]]{0,30})?[)\]]?"""
)
_SURELY_CLOCK = re.compile(r"(?i)(?:he ?)?\d\d?(?:[ab]?[:h]\d\d|(?:\.\d\d)? ?[ap]\.?m\b)")
_SUMMER = re.compile(r"(?i)a|\w+dt|[cewm]est|bst|mesz")
_INTERVAL_MARKS = (
    re.compile(r"\s+(?:-|/|to|bis)\s+|\s*[–—~]\s*|(?<=[\dZ])/(?=\d{4}-)"),
    re.compile(r"-(?=\d\d?(?:[:.]\d\d){0,2}$)"),
)
_NO_CLOCK = (np.nan, np.nan, 0.0)


@dataclass(frozen=True)
class Timestamps:
    """A column of times. NaN stands where a cell is blank or cannot be read."""

    day: Floats | None = None  # days from 1970
    clock: Floats | None = None  # minutes after midnight, up to 24:00
    offset: Floats | None = None  # minutes ahead of UTC, if every cell says
    length: Floats | None = None  # minutes, of intervals
    turn: Floats | None = None  # the lower comes first where an hour is repeated
    order_is_guess: bool = False  # day and month could as well be the other way round

    @property
    def minutes(self) -> Floats:
        """As the local clock shows them, from 1970 or else from midnight."""
        if self.day is None:
            assert self.clock is not None
            return self.clock
        return self.day * DAY + (0 if self.clock is None else self.clock)


def is_date(cell: Cell) -> bool:
    """Whether it is a date, a time of day or an interval, and no number."""
    if isinstance(cell, str):
        return not looks_numeric(cell) and _is_date_text(cell[:100])
    return isinstance(cell, date | time | timedelta)


@lru_cache(maxsize=1024)
def _is_date_text(text: str) -> bool:
    return bool(re.search(r"\d", text)) and not np.isnan(read_timestamps([text]).minutes[0])


def is_timestamp(cell: Cell) -> bool:
    """A date, or a number that a spreadsheet would show as one."""
    return is_date(cell) or (isinstance(cell, float | int) and 20_000 < cell < 80_000)


def read_timestamps(cells: Sequence[Cell]) -> Timestamps:
    """A column of dates and times, as text, as such, or mixed with a spreadsheet's numbers."""
    kinds = set(map(type, cells))
    if kinds == {datetime}:
        moments = cast(Sequence[datetime], cells)
        days = np.fromiter(map(date.toordinal, moments), np.int64) + day_number(date.min) - 1
        has_zone = {moment.tzinfo is not None for moment in moments}
        if len(has_zone) == 1 and days.min() >= day_number(date(1901, 1, 1)):
            seconds = [
                moment.hour * 3600 + moment.minute * 60 + moment.second for moment in moments
            ]
            timestamps = _from_minutes(days * DAY + np.array(seconds) / 60)
            if not has_zone.pop():
                return timestamps
            offsets = [(moment.utcoffset() or timedelta()).total_seconds() for moment in moments]
            return replace(timestamps, offset=np.array(offsets) / 60)
    distinct, index = _distinct(cells)
    texts = [cell if type(cell) is str and ":" in cell else _as_text(cell) for cell in distinct]
    timestamps = _read_intervals(texts) or _read_texts(texts)
    arrays = {
        name: array for name, array in vars(timestamps).items() if isinstance(array, np.ndarray)
    }
    return replace(timestamps, **{name: array[index] for name, array in arrays.items()})  # type: ignore[arg-type]


def timestamps_from_numbers(numbers: Floats) -> Timestamps | None:
    """Numbers as a spreadsheet's dates, as digits such as 2030013118, or as Unix time."""
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    if low >= SERIALS.start and high < SERIALS.stop:
        return _from_minutes((numbers - SERIAL_OF_1970) * DAY)
    if low < 19e6 or (numbers % 1 > 0).any():
        return None
    written = _read_texts([f"{number:.0f}" for number in numbers.tolist()])
    if written.day is not None and np.isnan(written.minutes).mean() < 0.1:
        return written
    per_minute = next((60 * size for size in (1, 1e3) if 3e8 < low / size < 5e9), None)
    if per_minute is None:
        return None
    return replace(_from_minutes(numbers / per_minute), offset=np.zeros(len(numbers)))


def _from_minutes(minutes: Floats) -> Timestamps:
    day, clock = np.divmod(np.rint(minutes), DAY)
    return Timestamps(day, clock if (clock > 0).any() else None)


def _distinct(items: Sequence[Cell]) -> tuple[list[Cell], Integers]:
    distinct = dict.fromkeys(items)
    if len(distinct) == len(items):
        return list(items), np.arange(len(items))
    numbers = {item: number for number, item in enumerate(distinct)}
    return list(numbers), np.fromiter(map(numbers.__getitem__, items), np.int64, len(items))


def _as_text(cell: Cell) -> str:
    if isinstance(cell, datetime) and cell.year <= 1900:
        # A spreadsheet holds the time 24:00 as its first day.
        return f"{cell.hour + 24 * (cell == datetime(1900, 1, 1))}:{cell:%M:%S}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    days = cell / timedelta(days=1) if isinstance(cell, timedelta) else None
    if isinstance(cell, float | int) or re.fullmatch(r"\d{5}([.,]\d+)?", as_text(cell)):
        days = float(str(cell).replace(",", ".")) if not isinstance(cell, bool) else None
    if days is not None and 0 <= days <= 1:
        return "{}:{:02}".format(*divmod(round(days * DAY), 60))
    if days is not None and SERIALS.start <= days < SERIALS.stop:
        return (datetime(1899, 12, 30) + timedelta(minutes=round(days * DAY))).isoformat()
    return "" if is_blank(cell) else as_text(cell)


def _read_intervals(texts: list[str]) -> Timestamps | None:
    first = next((text for text in texts if text), "")
    mark = next((mark for mark in _INTERVAL_MARKS if mark.search(first)), None)
    if mark is None:
        return None
    is_tight = mark is _INTERVAL_MARKS[1]
    if is_tight and DATE.match(first):
        # After a date, -05:00 is an offset from UTC unless it moves on with the time.
        rests = [text[found.end() :] for text in texts[:50] if (found := DATE.match(text))]
        if len({mark.split(rest)[-1] for rest in rests if mark.search(rest)}) < 3:
            return None
    halves = [[*mark.split(text, maxsplit=1), ""] for text in texts]
    start, end = (_read_texts([half[at] for half in halves], bare_hours=True) for at in (0, 1))
    if start.clock is None and end.day is None:
        return None  # a dash between a date and its time
    if end.day is not None:
        length = end.minutes - start.minutes
    else:
        assert start.clock is not None
        length = (end.minutes - start.clock - 1) % DAY + 1
    if np.isnan(length).all():
        return None
    return replace(start, length=length)


def _read_texts(texts: list[str], bare_hours: bool = False) -> Timestamps:
    """Each date and each time of day is read once, however often it comes."""
    matches = list(map(DATE.match, texts))
    dates, date_at = _distinct([found[1] if found else "" for found in matches])
    rests = [text[found.end() :] if found else text for text, found in zip(texts, matches)]  # noqa: B905
    clocks, clock_at = _distinct(rests)
    has_dates = 2 * matches.count(None) < len(texts) + texts.count("")
    read = np.array([_read_clock(str(text), has_dates, bare_hours) for text in clocks])
    clock, offset, turn = read[clock_at].T
    is_offset = not np.isnan(offset[~np.isnan(clock)]).any() and not np.isnan(clock).all()
    timestamps = Timestamps(None, clock, offset if is_offset else None, None, turn)
    if not has_dates:
        return replace(
            timestamps, clock=np.where([found is None for found in matches], clock, np.nan)
        )
    written = [str(text) for text in dates if text]
    has_half = any(re.search(r"(?i)\d ?[ap]m\b", str(text)) for text in clocks)
    days, is_guess = read_dates(written, "mdy" if has_half and "/" in written[0] else "dmy")
    day = (np.insert(days, dates.index(""), np.nan) if "" in dates else days)[date_at]
    timestamps = replace(timestamps, day=day, order_is_guess=is_guess and "." not in written[0])
    if any(re.search(r"\d", str(text)) for text in clocks):
        return timestamps
    return replace(timestamps, day=day + clock, clock=None, offset=None)


@lru_cache(maxsize=4096)
def _read_clock(text: str, follows_date: bool, may_be_bare: bool) -> tuple[float, float, float]:
    """Minutes after midnight, minutes ahead of UTC, and which turn of a repeated hour it is."""
    text = text.strip()[:60]
    if follows_date and not re.search(r"\d", text):
        return (0.0, np.nan, 0.0) if len(text) < 12 else _NO_CLOCK
    found = _CLOCK.fullmatch(text)
    is_sure = follows_date or _SURELY_CLOCK.match(text) or (may_be_bare and text.isdecimal())
    if not found or not is_sure:
        return _NO_CLOCK
    hour, mark = int(found["hour"]), (found["turn"] or found["mark"] or "").strip()
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    minutes = round(hour * 60 + int(found["minute"] or 0) + int(found["second"] or 0) / 60)
    offset = 0.0 if mark.upper() in ("Z", "UTC", "GMT") else np.nan
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["hours"]) * 60 + int(found["minutes"] or 0))
    turn = -1.0 if _SUMMER.fullmatch(mark) else float(bool(mark))
    return (minutes, offset, turn) if minutes <= DAY + 60 else _NO_CLOCK
