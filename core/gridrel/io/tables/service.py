"""When a row is in service: the columns online, retired, last_year and scenario."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import filterfalse, islice
from typing import Any

from gridrel.diagnostics import warn
from gridrel.io.parsing.dates import DATE, SERIAL_OF_1970, SERIALS, Order, month_number, read_date
from gridrel.io.parsing.measures import phrase
from gridrel.io.parsing.timestamps import is_date
from gridrel.io.reader.schema import MONEY, Field, Sign, Strength, Test
from gridrel.io.reader.table import Table
from gridrel.io.reader.unmatched import Unmatched, are_years, has_values, is_numeric
from gridrel.io.tables.day_order import day_order
from gridrel.io.values import Cell, as_text, is_missing, shown
from gridrel.system import SERVICE_YEARS, UnreadDate, YearOrDate

# What lists hold for no limit, such as PyPSA's 0 and inf, and a database's last day.
_NO_LIMIT = re.compile(
    r"(?i)0|inf(inity)?|none|never|nat|existing|(still )?(in service|operating)|нет"
    r"|9999(\D.*)?|.*\D9999|2958465|0+\D00\D0+"
)
# Such as 2030, 2030/31, 2030-2031, FY2030, or 2030F and 2030* in a published table.
_YEAR = re.compile(
    r"(?i)(?:[cf]y ?)?(\d{4})(?:\.0|-01-01[ 0:]*| ?[/–-] ?(\d\d(?:\d\d)?))? ?(?:[aefp]|\*+)?"
)
_CELLS_JUDGED = 200
_OTHER_EVENT = Sign(
    r"repower|retrofit|uprate|derate|refurb|maint|outage|overhaul|inspect|licen[cs]e|contract|"
    r"permit|construct|announce(ment|d on)|month$|\bcosts?\b",
    has_values,
    "ignore",
    anywhere=True,
)
_YES = {"1", "y", "yes", "true", "x", "on", "ja", "oui", "si", "да"}
_NO = {"0", "n", "no", "false", "off", "nein", "non", "нет"}
SAYS_STATUS = re.compile(
    r"^((gen|br|unit|plant|asset|operat\w+|is) )?(\w*status|active|enabled|in service|included?|"
    r"on ?line|operational|operating|exists|existing|in use|zustand|"
    r"statut|estado|статус|состояние)$"
)
SAYS_OFF = re.compile(
    r"^(is )?(retired?|decommissioned|mothballed|disabled|inactive|excluded?|off ?line|closed|"
    r"out of service|deactivated|выведен)( flag)?$"
)
_HARMLESS_DATES = re.compile(
    r"report|updat|modif|\b(data|source|as of|study|model|base|price|cost|built|vintage|uprate)\b|"
    r"inspect|maint|overhaul|repower|retrofit|refurb|construct|manufact|^((year|month|date) ?)+$"
)
_WHEN = r"( (year|yr|date))?"
_RETIRES = r"retir|decomm|\bclos(ure|ing|ed|e)\b|shut ?down|deactivat|phase ?out|stilll?eg|вывод"
_STARTS = (
    r"(?<!de)commission|\b(on ?line|in ?service|cod|commercial op\w*|built)\b|ввод|"
    r"inbetriebnahme|^(operat\w+|start|entry|build|first \w+) (year|yr|date)$|"
    rf"^(from|valid from){_WHEN}$|^(year|date) (from|start)$"
)
_LAST = r"\b(last|final) (\w+ )?(year|day|date|operat\w+)\b|\b(through|thru)\b"


def year_in(cell: Cell) -> int | None:
    """A year that spans two bears the number of the first, and 1 January stands for its year."""
    found = _YEAR.fullmatch(as_text(cell))
    if not found or int(found[1]) not in SERVICE_YEARS:
        return None
    return int(found[1]) if not found[2] or str(int(found[1]) + 1).endswith(found[2]) else None


def _parsed(cell: Cell, order: Order) -> YearOrDate:
    """Raises ValueError for a cell that is no year or date."""
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return day if day.year in SERVICE_YEARS else None
    text = as_text(cell).removesuffix(".0")
    if is_missing(cell) or _NO_LIMIT.fullmatch(text):
        return None
    if text.isdecimal() and int(text) in SERVICE_YEARS:
        return int(text)
    if found := DATE.match(text):
        days = read_date(found[1], order)
    elif year := year_in(cell):
        return year
    else:
        serial = math.floor(float(text))
        days = serial - SERIAL_OF_1970 if serial in SERIALS else math.nan
    return date(1970, 1, 1) + timedelta(days=math.floor(days))


def _by_cell(cells: Sequence[Cell], order: Order) -> dict[Cell, YearOrDate]:
    """Each distinct cell that can be read."""
    found = {}
    for cell in set(cells):
        with suppress(ValueError, OverflowError):
            found[cell] = _parsed(cell, order)
    return found


def holds_years_or_dates(column: Unmatched) -> bool:
    """Flags, ages and amounts stand under the same words."""
    cells = [cell for cell in dict.fromkeys(column.cells) if not is_missing(cell)][:_CELLS_JUDGED]
    found = _by_cell(cells, "dmy") | _by_cell(cells, "mdy")
    unread = [cell for cell in cells if cell not in found]
    dated = sum(map(bool, found.values()))
    is_amount = any(as_text(cell).replace(".", "").isdecimal() for cell in unread)
    return dated > len(unread) if is_amount else dated > 0


def _sign(words: str, problem: str = "") -> Sign:
    return Sign(words, has_values, "read", problem=problem, anywhere=True)


def _is_not_zero(column: Unmatched) -> bool:
    return bool(column.labels - {"0", "0 0", "inf", *_NO})


def _is_a_life(column: Unmatched) -> bool:
    return "online" in column.table and _is_not_zero(column) and is_numeric(column)


def _may_be_a_limit(column: Unmatched) -> bool:
    """Years or dates, under a header that does not say what happens then."""
    is_dated = re.search(r"\b(year|date|datum|дата)\b", column.words)
    if "online" in column.table and re.search(_STARTS, column.words):
        return False
    if _HARMLESS_DATES.search(column.words) or (column.is_irrelevant and not is_dated):
        return False
    has_dates = any(map(is_date, islice(filterfalse(is_missing, column.cells), 5)))
    return has_dates or are_years(column) or bool(is_dated and holds_years_or_dates(column))


def _may_switch(column: Unmatched) -> bool:
    is_flags = len(column.labels) == 2 and column.labels <= _YES | _NO and not is_numeric(column)
    return is_flags and not SAYS_STATUS.search(column.words) and not SAYS_OFF.search(column.words)


def _is_unread_end(column: Unmatched) -> bool:
    """Flags are left to the warning that names their rows."""
    return _is_not_zero(column) and not column.labels <= _YES | _NO | {"0 0", "1 0"}


def _unread(words: str, values: Test, problem: str, anywhere: bool = True) -> Sign:
    problem = f"is ignored, but {problem}, or {{drop}}"
    return Sign(words, values, "doubt", problem=problem, anywhere=anywhere)


def _month_of(name: str) -> Field:
    """As the form EIA-860 has "Retirement Month" beside "Retirement Year"."""

    def is_beside(column: Unmatched) -> bool:
        year = column.table.headings.get(name)
        words = phrase(year.text) if year else ""
        return "year" in words and column.words == words.replace("year", "month")

    sign = Sign("month", is_beside, "read", anywhere=True)
    return Field(f"month of {name}", signs=[sign], holds=is_beside)


_GIVE_YEARS = 'give the first year out of service under "retired"'
# No column has this field. It speaks up for those that limit a row in a way that was not read.
_UNREAD_LIMITS = (
    Sign(
        rf"\b(unused|ignored?|can|min|time|{MONEY})\b|[$€£₽]|cap res",
        has_values,
        "ignore",
        anywhere=True,
    ),
    _unread(
        r"\bde ?rat|curtail|restrict|\b(availab\w+|dependable|capability) (factor|%|share|pu)|"
        r"снижени|ограничени",
        _is_not_zero,
        "may derate a row; put the MW that remain in its size",
    ),
    _unread(
        r"life ?time|\b(technical|design|economic) life",
        _is_a_life,
        f"may retire a row; {_GIVE_YEARS}",
    ),
    _unread(
        r"retir|decomm|mothball|closure|expir|deactivat|remaining life|"
        r"(life|years) (left|remaining)",
        _is_unread_end,
        f"may retire a row; {_GIVE_YEARS}",
    ),
    _unread("", _may_be_a_limit, 'may say when a row is in service; head it "online" or "retired"'),
    _unread("", _may_switch, "may say which rows are in service; keep only those", anywhere=False),
)
SERVICE_FIELDS = (
    Field("last_year", signs=[_OTHER_EVENT, _sign(_LAST)], holds=holds_years_or_dates),
    Field(
        "retired",
        signs=[
            _OTHER_EVENT,
            _sign(rf"{_RETIRES}|^(out of service|off ?line|exit){_WHEN}$"),
            _sign(
                rf"^(end|until|to|valid (to|until)|end of \w+|eol){_WHEN}$|^(year|date) (to|end)$",
                'is read as the first year or date out of service; head it "retired" if it is, or '
                '"last_year" if it is the last in service',
            ),
        ],
        holds=holds_years_or_dates,
    ),
    Field("online", signs=[_OTHER_EVENT, _sign(_STARTS)], holds=holds_years_or_dates),
    _month_of("retired"),
    _month_of("online"),
    Field("scenario", holds=has_values),
    Field("limits", signs=_UNREAD_LIMITS, holds=lambda _: False),
)


def read_service_dates(table: Table, name: str) -> list[YearOrDate | UnreadDate]:
    """A bare year stays one, unless a column beside it gives the month."""
    heading, cells = table.headings[name], table.cells(name)
    order, unsure = day_order(cells)
    found = _by_cell(cells, order)
    if unsure:
        problem = f"{shown(unsure)} under {shown(heading.text)} is read with the day first"
        warn(table.argument, problem, code="day_or_month", fix="enter dates as 2030-09-01")
    dates: list[Any] = _with_months(table, f"month of {name}", [found.get(cell) for cell in cells])
    if unread := [row for row, cell in enumerate(cells) if cell not in found]:
        # A published list may hold "TBD", and most studies have no use for its dates.
        first = UnreadDate(shown(cells[unread[0]]), name)
        problem = f"{first.problem}, so {len(unread):,} such cannot limit the years of service"
        place = table.row_numbers[unread[0]], heading.text
        warn(table.argument, problem, *place, code="not_a_date", fix=first.fix)
        for row in unread if heading.strength is Strength.OWN else ():
            dates[row] = UnreadDate(shown(cells[row]), name)
    return dates


def _with_months(table: Table, name: str, years: list[YearOrDate]) -> list[YearOrDate]:
    """A month counts from its first day."""
    if name not in table:
        return years
    title, dates, unread = table.headings[name].text, list(years), []
    for row, (year, cell) in enumerate(zip(years, table.cells(name), strict=True)):
        text = as_text(cell).removesuffix(".0")
        month = int(text) if text.isdecimal() else month_number(text)
        if isinstance(year, int) and month and month <= 12:
            dates[row] = date(year, month, 1)
        elif isinstance(year, int) and month != 0 and not is_missing(cell):
            unread.append((table.row_numbers[row], cell))
    for number, cell in unread[:1]:
        problem = f"{shown(cell)} is not a month, so {len(unread):,} such leave the bare year"
        warn(table.argument, problem, number, title, code="not_a_date", fix="enter 1 to 12")
    return dates
