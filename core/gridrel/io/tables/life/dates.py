"""The dates of an asset register: real dates, text, a spreadsheet's numbers or calendar years."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import chain, filterfalse, islice, repeat

import numpy as np
from numpy.typing import NDArray

from gridrel import UnreadableError
from gridrel.arrays import Floats
from gridrel.diagnostics import Fix, note
from gridrel.equipment import CALENDAR_YEARS, days_of_years
from gridrel.io.parsing.dates import DATE, SERIAL_OF_1970, Order, day_number, read_date
from gridrel.io.reader.context import option
from gridrel.io.reader.table import Table
from gridrel.io.reader.unmatched import Unmatched
from gridrel.io.tables.day_order import GIVE_ORDER, day_order
from gridrel.io.values import Cell, as_text, is_missing, refuse_error, shown

# Calendar years as floats, or dates.
Moments = Floats | NDArray[np.datetime64]

# The spreadsheet's numbers for the end of the dates that are believed, and for 9999-12-31.
_LAST_SERIAL, _NEVER = 80_000, 2_958_465
_EPOCH = date(1970, 1, 1)
# What registers hold where a unit has not ended.
_NOT_YET = re.compile(
    r"(?i)(still )?(in service|in use|active|running|operating|в работе)|none|never|nat|нет"
    r"|9999\D12\D31.*|31\D12\D9999|12\D31\D9999|2958465|0+\D00\D0+"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_TIME_OF_DAY = re.compile(r"([ T,]+\d\d?[:.]\d\d.*)?\W*(г\.?)?")
_NUMBER = re.compile(r"\d{1,5}([.,]\d+)?")
# Under such a header a number is an amount of use, however much it looks like a date.
_AMOUNT = r"\b(age|time|life|hours?|hrs?|h|days|months|years|cycles|km|miles|наработка|ч)\b"
_DATED = r"\b(dated|year|yr|on|since|год)\b"
_CELLS_SAMPLED = 100


def holds_dates(column: Unmatched) -> bool:
    """For a column whose header tells of an event, such as "Installed": a number may be a date."""
    if column.is_irrelevant:  # such as "Installation cost"
        return shows_dates(column)
    return _is_mostly_dates(column.cells, not re.search(_AMOUNT, column.words))


def shows_dates(column: Unmatched) -> bool:
    """For any column: a number is a date only under a header that says so."""
    says_so = re.search(r"\b(date|datum|дата)\b", column.words) or (
        re.search(_DATED, column.words) and not re.search(_AMOUNT, column.words)
    )
    return _is_mostly_dates(column.cells, bool(says_so))


def _is_mostly_dates(cells: Iterable[Cell], numbers_count: bool) -> bool:
    filled = list(islice(filterfalse(is_open, cells), _CELLS_SAMPLED))
    eligible = filled if numbers_count else [cell for cell in filled if _number(cell) is None]
    # Once more than half are dates, the rest need not be read.
    dates = islice(filter(_either_way, eligible), len(filled) // 2, None)
    return next(dates, None) is not None


def is_open(cell: Cell) -> bool:
    """Whether a cell of dates says that the event has not happened."""
    if type(cell) is date or type(cell) is datetime:
        return cell.year == date.max.year
    if isinstance(cell, float):
        return cell == _NEVER
    return is_missing(cell) or bool(_NOT_YET.fullmatch(as_text(cell)))


def _number(cell: Cell) -> float | None:
    if isinstance(cell, float | int):
        return float(cell) if cell < 1e7 else None  # 20300131 is read as text
    text = str(cell).strip()
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _moment(cell: Cell, order: Order) -> date | float | None:
    """A date or a calendar year; None if it is neither."""
    if isinstance(cell, date):
        return cell
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        with suppress(ValueError):
            return date.fromisoformat(cell[:10])  # in a tenth of the general parser's time
    if (number := _number(cell)) is None:
        found = DATE.match(text := as_text(cell), endpos=60)
        is_alone = found and _TIME_OF_DAY.fullmatch(text, found.end())
        day = read_date(found[1], order) if found and is_alone else math.nan
    elif number <= CALENDAR_YEARS[1]:
        return number if number >= CALENDAR_YEARS[0] else None
    else:
        day = math.floor(number) - SERIAL_OF_1970 if number < _LAST_SERIAL else math.nan
    return None if math.isnan(day) else _EPOCH + timedelta(day)


def _either_way(cell: Cell) -> date | float | None:
    return _moment(cell, "dmy") or (_moment(cell, "mdy") if isinstance(cell, str) else None)


def rough_year(cell: Cell) -> float:
    """When it is, to within a year, whether its day or its month comes first; or NaN."""
    moment = None if is_open(cell) else _either_way(cell)
    return 1970 + day_number(moment) / 365.25 if isinstance(moment, date) else moment or math.nan


def read_moment(cell: Cell, argument: str) -> np.datetime64 | float:
    """An option that is a date or a calendar year."""
    order, unsure = day_order([cell])
    if (moment := _moment(cell, order)) is None or unsure:
        problem = "may have its day or its month first" if unsure else "is not a date"
        raise UnreadableError(
            argument, f"{shown(cell)} {problem}; write it as 2030-01-31", code="not_a_date"
        )
    return np.datetime64(day_number(moment), "D") if isinstance(moment, date) else moment


def read_moments(table: Table, names: Sequence[str]) -> dict[str, Moments]:
    """Those of these columns that the table has: all as calendar years, or else all as dates.

    One order of day and month must suit them all.
    """
    columns = {name: table.cells(name) for name in names if name in table}

    def refusal(cell: Cell, problem: str, fix: Fix) -> UnreadableError:
        name, column = next(pair for pair in columns.items() if cell in pair[1])
        row, header = table.row_numbers[column.index(cell)], table.headings[name].text
        refuse_error(cell, table.argument, row, header)
        return UnreadableError(
            table.argument, f"{shown(cell)} {problem}", row, header, code="unclear_date", fix=fix
        )

    filled = list(filterfalse(is_open, dict.fromkeys(chain(*columns.values()))))
    order, unsure = day_order(filled, option("date_order"))
    years: dict[Cell, float] = {}
    days: dict[Cell, float] = {}
    for cell in filled:
        if (moment := _moment(cell, order)) is None:
            fix = "enter it as 2030-01-31, or leave it blank"
            raise refusal(cell, "is not a date like the others", fix)
        if isinstance(moment, date):
            days[cell] = day_number(moment)
        else:
            years[cell] = moment
    if unsure:
        raise refusal(unsure, "may have its day or its month first", GIVE_ORDER)
    if not days:
        return {name: _looked_up(cells, years) for name, cells in columns.items()}
    if years:
        note(table.argument, "assumed", "beside dates, a calendar year is its 1 January")
        days |= zip(years, days_of_years(np.array([*years.values()])).tolist(), strict=True)
    return {name: _looked_up(cells, days).astype("M8[D]") for name, cells in columns.items()}


def _looked_up(cells: Sequence[Cell], values: dict[Cell, float]) -> Floats:
    return np.fromiter(map(values.get, cells, repeat(math.nan)), float, len(cells))
