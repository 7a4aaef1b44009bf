"""Columns of numbers that several forms of life data share."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel import UnreadableError
from gridrel.arrays import Flags, Floats
from gridrel.io.parsing.measures import phrase
from gridrel.io.parsing.numbers import read_numbers
from gridrel.io.reader.schema import Strength
from gridrel.io.reader.table import Table
from gridrel.io.tables.life.units import unit_of
from gridrel.io.values import Cell, is_blank, shown

# An end that is open above, and one that is open below. Minitab has * for either.
_OPEN_ABOVE = {np.inf, "*", "inf", "infinity", "∞", "+inf", "+infinity", "+∞"}
_OPEN_BELOW = {-np.inf, "*", "-inf", "-infinity", "-∞"}
_DATED = re.compile(r"\b(date|year|yr|дата|год)\b")
# Few lives, in any unit, all lie between these.
_RECENT_YEARS = (1900, 2060)


def by_cell(cells: Sequence[Cell], read: Callable[[Cell], Any], kind: type = bool) -> NDArray[Any]:
    """What `read` makes of each cell. It is called once for each distinct one."""
    found = {cell: read(cell) for cell in set(cells)}
    return np.fromiter(map(found.__getitem__, cells), kind, len(cells))


def refuse_rows(table: Table, name: str, is_wrong: Flags, code: str, problem: str) -> None:
    """Raise at the first such row. Its cell under the field `name` fills `{}` in `problem`."""
    if is_wrong.any():
        row = int(is_wrong.argmax())
        problem = problem.replace("{}", shown(table.cells(name)[row])) if name in table else problem
        with table.locating(name):
            raise UnreadableError("", problem, row + 1, code=code)


def entries_in(table: Table) -> Floats | float:
    return np.nan_to_num(ends_in(table, "entry")) if "entry" in table else 0.0


def ends_in(table: Table, name: str) -> Floats:
    """A column of ages, with NaN where one is blank or open."""
    cells, marks = table.cells(name), _OPEN_ABOVE if name == "upper" else _OPEN_BELOW
    endless = {cell for cell in set(cells) if _folded(cell) in marks}
    if not endless:
        return table.numbers(name, blank=np.nan)
    cells = [None if cell in endless else cell for cell in cells]
    with table.locating(name):
        return read_numbers(cells, table.argument, lambda: table.decimal_mark)


def _folded(cell: Cell) -> Cell:
    return cell.strip().casefold() if isinstance(cell, str) else cell


def refuse_units_without(table: Table, name: str, fix: str) -> None:
    """A row that is blank wherever it is read is ignored, but here it may list a unit."""
    rows, heading, last = table.rows, table.headings[name], table.row_numbers[-1]
    while last < len(rows) and not all(map(is_blank, rows[last])):
        last += 1
    numbers = range(table.first_row_number, last + 1)
    if len(numbers) == len(table):
        return
    for number in sorted(set(numbers) - {*table.row_numbers, *table.total_rows}):
        if not all(map(is_blank, rows[number - 1])):
            problem = f"is blank; {fix}"
            raise UnreadableError(table.argument, problem, number, heading.text, code="blank")


def refuse_calendar_years(table: Table, name: str, ages: Floats) -> None:
    heading, ages = table.headings[name], ages[ages > 0]
    says_date = heading.is_guess and bool(_DATED.search(phrase(heading.text)))
    if not len(ages) or ages.min() < (1800 if says_date else _RECENT_YEARS[0]):
        return
    are_years = ages.max() <= _RECENT_YEARS[1] and unit_of(heading.text, heading.unit).may_be_years
    if not (are_years or says_date):
        return
    problem = "holds calendar years or dates, which are not ages"
    if table.has_header and heading.strength is Strength.OWN:
        table.warn("calendar_years", f'"{heading.text}" is read as ages, but perhaps {problem}')
        return
    fix = f'head it "in_service" and give "failed_on" too, or head it "{name}" if they are ages'
    column = heading.text if table.has_header else heading.position + 1
    raise table.error("calendar_years", f"{problem}; {fix}", column=column)
