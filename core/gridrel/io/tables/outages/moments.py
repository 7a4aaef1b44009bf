"""The moments of events, as minutes from 1970. Unlike a load's, they follow no regular step."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np

from gridrel.arrays import Floats
from gridrel.checks import require
from gridrel.errors import UnreadableError, located
from gridrel.io.parsing.dates import DATE, Order, read_date
from gridrel.io.parsing.timestamps import DAY, read_timestamps
from gridrel.io.reader.context import option
from gridrel.io.reader.table import Table
from gridrel.io.tables.day_order import GIVE_ORDER, day_order
from gridrel.io.values import Cell, as_text, is_missing, refuse_error, shown

_DAY_OR_MONTH_FIRST = re.compile(r"\s*\d\d?[-/. ] ?\d\d?[-/. ]")
_YEAR = re.compile(r"(19|20|21)\d\d")
_NOT_YET = re.compile(r"(?i)open|ongoing|nat|none|tb[ad]|2958465.*")
_OFFSET = re.compile(r"\d:\d\d.*([-+]\d\d:?\d\d|Z)$")
# The year 2200. Logs give an open end as the year 9999 or the like.
_NEVER = 230 * 365.25 * DAY
_EPOCH = date(1970, 1, 1).toordinal()
_MINUTE = timedelta(minutes=1)


class Moments(NamedTuple):
    clock: Floats  # as the cell shows it, or NaN for a blank
    offset: Floats  # ahead of UTC, or NaN


def read_moments(table: Table, names: Sequence[str]) -> tuple[dict[str, Floats], float | None]:
    """Those of these columns that the table has, and the offset from UTC of their one clock.

    Where times have offsets, that clock is the standard time, which has the least.
    """
    columns = {name: table.cells(name) for name in names if name in table}
    order, read = _order(chain(*columns.values()), table.argument, option("date_order")), {}
    for name, cells in columns.items():
        with table.locating(name):
            read[name] = _moments(cells, order, table.argument)
        if re.search(r"(?i)(?<![a-z])(utc|gmt)\b(?! ?[-+])", table.headings[name].text):
            read[name].offset[np.isnan(read[name].offset)] = 0
    offsets = np.concatenate([[], *(offset[~np.isnan(clock)] for clock, offset in read.values())])
    if np.isnan(offsets).all():
        return {name: moments.clock for name, moments in read.items()}, None
    for name, (clock, offset) in read.items():
        with table.locating(name):
            problem = "has no offset from UTC, as other times have; give all one, or none"
            is_alike = np.isnan(clock) | ~np.isnan(offset)
            require(is_alike, table.argument, problem, error=UnreadableError, code="time_zone")
    least = float(offsets.min())
    return {name: clock - offset + least for name, (clock, offset) in read.items()}, least


def has_times_of_day(table: Table, name: str) -> bool:
    """Whether a column holds times with no dates."""
    first = next((cell for cell in table.cells(name) if not is_missing(cell)), None)
    return first is None or read_timestamps([first]).day is None


def read_times_of_day(table: Table, name: str, days: Floats) -> Floats:
    """Dates with the times that stand beside them."""
    timestamps = read_timestamps(table.cells(name))
    is_blank = np.array([is_missing(cell) for cell in table.cells(name)])
    with table.locating(name):
        problem = "is not a time of day; enter it as 18:30"
        is_read = is_blank | ~np.isnan(timestamps.minutes)
        require(is_read, table.argument, problem, error=UnreadableError, code="not_a_date")
    if timestamps.offset is not None and np.nan_to_num(timestamps.offset).any():
        problem = f"the offsets from UTC under {shown(table.headings[name].text)} are ignored"
        table.warn("time_zone", problem, "to have them count, put each time in its date's cell")
    return np.where(is_blank, days, days // DAY * DAY + timestamps.minutes)


def read_bound(cell: Cell, name: str, utc_offset: float | None, date_order: Order | None) -> float:
    """One end of a period, on the log's clock. A year stands for its first moment."""
    with located(argument="options", row=None, column=name):
        clock, offset = _moments([cell], _order([cell], name, date_order), name)
        require(~np.isnan(clock), name, "is not a date", error=UnreadableError, code="not_a_date")
    return float(clock[0] - (0 if utc_offset is None else np.nan_to_num(offset[0] - utc_offset)))


def _moments(cells: Sequence[Cell], order: Order, argument: str) -> Moments:
    """Dates and ISO text are read here, in a fraction of the general parser's time."""
    parsed = list(map(_from_iso, cells))
    is_plain = np.array([type(cell) is datetime and cell.year > 1900 for cell in parsed])
    plain, others = list(compress(parsed, is_plain)), list(compress(cells, ~is_plain))
    clock, offset = np.full((2, len(cells)), np.nan)
    clock[is_plain] = [
        (at.toordinal() - _EPOCH) * DAY + at.hour * 60 + at.minute + at.second / 60 for at in plain
    ]
    offset[is_plain] = [at.utcoffset() / _MINUTE if at.tzinfo else np.nan for at in plain]
    written = [cell for cell in dict.fromkeys(others) if not _is_open(cell)]
    if written:
        timestamps = read_timestamps([_year_first(cell, order) for cell in written])
        is_dated = timestamps.day is not None and timestamps.length is None
        minutes = timestamps.minutes if is_dated else np.full(len(written), np.nan)
        for cell in compress(written, np.isnan(minutes)):
            refuse_error(cell, argument, row := cells.index(cell) + 1)
            problem = f"{shown(cell)} is not a date like the others; enter it as 2030-01-31 18:30"
            raise UnreadableError(argument, problem, row, code="not_a_date")
        numbers = {cell: number for number, cell in enumerate(written)}
        source = [numbers.get(cell, -1) for cell in others]
        clock[~is_plain] = np.append(minutes, np.nan)[source]
        offsets = timestamps.offset
        if offsets is None:
            # The parser gives none unless all have one. Any that do must still be told apart.
            offsets = np.array([0 if _OFFSET.search(as_text(cell)) else np.nan for cell in written])
        offset[~is_plain] = offsets[source]
    return Moments(np.where(clock < _NEVER, np.rint(clock), np.nan), offset)


def _from_iso(cell: Cell) -> Any:
    try:
        return datetime.fromisoformat(cell) if type(cell) is str and cell[4:5] == "-" else cell
    except ValueError:
        return cell


def _is_open(cell: Cell) -> bool:
    return is_missing(cell) or bool(_NOT_YET.fullmatch(as_text(cell)))


def _year_first(cell: Cell, order: Order) -> Cell:
    found = DATE.match(cell) if isinstance(cell, str) and _DAY_OR_MONTH_FIRST.match(cell) else None
    if found is None:
        return f"{as_text(cell)}-01-01" if _YEAR.fullmatch(as_text(cell)) else cell
    day = read_date(found[1], order)
    return "" if math.isnan(day) else f"{np.datetime64(int(day), 'D')}{found.string[found.end() :]}"


def _order(cells: Iterable[Cell], argument: str, given: Order | None) -> Order:
    order, unsure = day_order(cells, given)
    if unsure:
        problem = f"{shown(unsure)} may have its day or its month first"
        raise UnreadableError(argument, problem, code="unclear_date", fix=GIVE_ORDER)
    return order
