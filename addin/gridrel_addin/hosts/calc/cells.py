"""A workbook's cells during a calculation: its values, formulas, names and tables."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import chain, zip_longest
from typing import Any, TypeAlias

import numpy as np

from gridrel import UnreadableError
from gridrel.diagnostics import Diagnostic
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import Area, Place, Range, Reference, address, column_number
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.sheet import array_area
from gridrel_addin.hosts.calc.syntax import Parsed, parse
from gridrel_addin.hosts.calc.values import Array, Failed, Unsupported, as_rows

# Each sheet's columns, by their numbers, from row 1.
Columns: TypeAlias = dict[str, dict[int, list[Any]]]

_FEW_CELLS, _MOST_CELLS = 200, 40_000_000
_CELL = re.compile(r"(?<![\w.$])(\$?[A-Z]{1,3})(\$?\d+)(?![\w.(!])")
# Within brackets, an apostrophe makes the next character plain.
_ITEM = re.compile(r"\[((?:'.|[^]['])*)\]|, *([^][]+)$")


@dataclass(slots=True, eq=False)
class FormulaResult:
    """`value` is one cell value, or rows of them. `functions` are the REL_ functions called."""

    sheet: str
    row: int
    column: int
    text: str
    area: Area  # the cells that it fills
    source: Parsed  # the formula that it is a copy of, or else itself
    shift: tuple[int, int]  # from that formula's cell
    is_array: bool = False
    is_fixed: bool = False  # an array formula that does not spill
    copies: tuple[Sequence[int], ...] = ((), ())  # the rows and the columns that it is filled into
    is_constant: bool = False  # no reference moves as it is filled
    functions: list[str] = field(default_factory=list)
    value: Any = None
    reads: list[Range | Place] = field(default_factory=list)
    reason: str | None = None  # why it may give an error
    failure: str | None = None
    refusal: "Refusal | None" = None
    label: str = ""  # the text to its left
    diagnostics: list[Diagnostic] = field(default_factory=list)
    calls: set[str] = field(default_factory=set)  # the other functions that it took to work out
    is_from_office: bool = False

    @property
    def rows(self) -> list[list[Any]]:
        return as_rows(self.value)

    @property
    def place(self) -> Place:
        return self.sheet, self.row, self.column

    @property
    def address(self) -> str:
        return f"{self.sheet}!{address(self.row, self.column)}"


class Refusal(Exception):
    """The formula, and what it uses that is not on the allow-list."""


class Waiting(Exception):
    """The formulas that must be calculated first."""


def _not_ready(formulas: Iterable[FormulaResult]) -> Exception:
    waiting = list(dict.fromkeys(formulas))
    refusals = (Refusal(*formula.refusal.args) for formula in waiting if formula.refusal)
    return next(refusals, Waiting(waiting))


def value_in(cells: Columns, formula: FormulaResult) -> Any:
    """What these cells hold where the formula's result stands: one value, or rows of them."""
    top, left, bottom, right = formula.area
    if top == bottom and left == right:
        column = cells[formula.sheet].get(left, [])
        return column[top - 1] if top <= len(column) else None
    columns = [cells[formula.sheet].get(number, []) for number in range(left, right + 1)]
    return [[c[row] if row < len(c) else None for c in columns] for row in range(top - 1, bottom)]


def formulas_of(package: Package) -> Iterator[FormulaResult]:
    if package.workbook.xpath("*[@fullPrecision='0' or @fullPrecision='false']"):
        problem = "is set to precision as displayed; use Excel or LibreOffice"
        raise UnreadableError(str(package.path), problem, code="unsupported_workbook")
    for sheet in package.sheets.values():
        copies: dict[tuple[str, int, int], list[int]] = defaultdict(list)
        above: dict[int, tuple[Parsed, int]] = {}
        for row, column, element in sheet.formulas():
            text, kind, top, left = element.text or "", element.get("t"), row, column
            if kind == "dataTable":
                problem = f"has a what-if data table on {sheet.name}; use Excel or LibreOffice"
                raise UnreadableError(str(package.path), problem, code="unsupported_workbook")
            # Only Excel marks copies as shared, and parsing each takes longer than its sums.
            source, first = above.get(column, (None, row))
            if source and text and text == source.filled_down(row - first):
                shift = row - first, 0
            else:
                if not text:
                    text, top, left = sheet.shared.get(element.get("si"), (text, row, column))
                source, shift = parse(text), (row - top, column - left)
                if shift == (0, 0):
                    above[column] = source, row
            area = Area(row, column, row, column)
            formula = FormulaResult(sheet.name, row, column, text, area, source, shift)
            if kind == "array" and (saved := array_area(element)):
                formula.area, formula.is_array = saved, True
                formula.is_fixed = element.getparent().get("cm") is None
            if "REL_" in text.upper():
                formula.functions = [name for name in source.calls if name[:4] == "REL_"]
                pattern = _pattern(text, top, left)
                down, across = copies[pattern, 0, column], copies[pattern, row, 0]
                down.append(row)
                across.append(column)
                formula.copies, formula.is_constant = (down, across), pattern == text
            yield formula


def _pattern(text: str, row: int, column: int) -> str:
    """What is the same in all the cells that a formula is filled into."""

    def relative(cell: re.Match[str]) -> str:
        across = cell[1] if "$" in cell[1] else f"[{column_number(cell[1]) - column}]"
        return across + (cell[2] if "$" in cell[2] else f"[{int(cell[2]) - row}]")

    return _CELL.sub(relative, text)


class Cells:
    """A cell that a formula is yet to fill holds that formula."""

    def __init__(
        self,
        package: Package,
        saved: Columns,
        formulas: list[FormulaResult],
        spills: Mapping[Place, Area],
    ) -> None:
        self.tables, self._sheets = package.tables, package.sheets
        self.definition = package.definition
        self._order = {name.casefold(): at for at, name in enumerate(self._sheets)}
        self._formulas = formulas
        self._columns = {
            sheet: {number: column.copy() for number, column in columns.items()}
            for sheet, columns in saved.items()
        }
        self._block = lru_cache(maxsize=16)(self._read_block)
        # Whole columns as arrays, since many ranges of a long table overlap.
        self._typed: dict[str, dict[int, Array]] = {sheet: {} for sheet in saved}
        self.sheets_named = cache(self._sheets_named)
        self._last_row = 0
        for formula in formulas:
            if spills and formula.place in spills:
                self.resize(formula, Area(*formula.area[:2] * 2))
            self.fill(formula, formula)
        for place, area in spills.items():
            self.resize(self._by_place[place], area)
        heights = (len(column) for sheet in self._columns.values() for column in sheet.values())
        self._last_row = max(heights, default=1)

    @cached_property
    def _by_place(self) -> dict[Place, FormulaResult]:
        return {formula.place: formula for formula in self._formulas}

    def get(self, sheet: str, row: int, column: int) -> Any:
        cells = self._columns[sheet].get(column, ())
        return cells[row - 1] if 0 < row <= len(cells) else None

    def fill(self, formula: FormulaResult, value: Any) -> None:
        """Its cells, with one value or with rows of their size."""
        top, left, bottom, right = formula.area
        columns, typed = self._columns[formula.sheet], self._typed[formula.sheet]
        if top == bottom <= len(columns.get(left, ())) and left == right:
            columns[left][top - 1] = value
            if left in typed:
                typed[left].put(top - 1, value)
            return
        for number in range(left, right + 1):
            column = columns.setdefault(number, [])
            typed.pop(number, None)
            if bottom > len(column):
                column.extend([None] * (bottom - len(column)))
                self._last_row = max(self._last_row, bottom)
            is_table = type(value) is list
            column[top - 1 : bottom] = (
                [row[number - left] for row in value] if is_table else [value] * (bottom - top + 1)
            )

    def resize(self, formula: FormulaResult, area: Area) -> None:
        if area != formula.area:
            self.fill(formula, None)
        formula.area = area
        self.fill(formula, formula)

    def read(self, cells: Range, reader: FormulaResult) -> Any:
        """One cell's value, or an array."""
        sheet, (top, left, bottom, right) = cells
        if top == bottom and left == right:
            return self.read_one((sheet, top, left), reader)
        reader.reads.append(cells)
        return self._block(cells)

    def read_one(self, place: Place, reader: FormulaResult) -> Any:
        reader.reads.append(place)
        if type(value := self.get(*place)) is FormulaResult:
            raise _not_ready([value])
        return value

    def read_list(self, cells: Range, reader: FormulaResult) -> list[Any] | Array:
        """A few cells come row by row in a list, which is quicker to make than an array."""
        sheet, (top, left, bottom, right) = cells
        if (bottom - top + 1) * (right - left + 1) > _FEW_CELLS:
            return Array.of(self.read(self.trimmed(cells), reader))
        reader.reads.append(cells)
        columns = self._columns[sheet]
        parts = [columns.get(at, [])[top - 1 : bottom] for at in range(left, right + 1)]
        found = parts[0] if left == right else [*chain.from_iterable(zip_longest(*parts))]
        if FormulaResult in map(type, found):
            raise _not_ready(cell for cell in found if type(cell) is FormulaResult)
        return found

    def _read_block(self, cells: Range) -> Array:
        (top, left, bottom, right), (height, width) = cells.area, cells.area.shape
        if height * width > _MOST_CELLS:
            raise Unsupported(f"all of the {height * width:,} cells in {cells.area}")
        array, typed = Array.blank((height, width)), self._typed[cells.sheet]
        for number, column in self._columns[cells.sheet].items():
            if left <= number <= right and top <= len(column):
                if number not in typed:
                    typed[number] = Array(np.fromiter(column, object))
                count = min(bottom, len(column)) - top + 1
                array.paste(np.s_[:count, number - left], typed[number], np.s_[top - 1 : bottom])
        if (is_waiting := array.holds(FormulaResult)).any():
            raise _not_ready(array.cells[is_waiting])
        return array

    def trimmed(self, cells: Range, is_wanted: bool = True) -> Range:
        """No taller than the longest sheet, so that ranges of one size stay so."""
        bottom = cells.area.top + self._last_row
        is_cut = is_wanted and bottom < cells.area.bottom
        return Range(cells.sheet, cells.area._replace(bottom=bottom)) if is_cut else cells

    def listed(
        self, cells: Range, reader: FormulaResult, hidden: str, skips_totals: bool = True
    ) -> Array:
        """A range without other subtotals, and without "all" hidden rows or those "filtered"."""
        sheet, area = cells = self.trimmed(cells)
        block = Array.of(self.read(cells, reader)).cells.copy()
        rows = self._sheets[sheet].hidden_rows if hidden else set()
        if hidden == "filtered":
            filters = self._sheets[sheet].filters
            rows = {row for row in rows if any(a.top < row <= a.bottom for a in filters)}
        block[[row - area.top for row in rows if area.top <= row <= area.bottom]] = None
        for formula in self._formulas if skips_totals else ():
            is_inside = formula.sheet == sheet and area.overlaps(formula.area)
            if is_inside and formula.calls & {"SUBTOTAL", "AGGREGATE"}:
                block[formula.row - area.top, formula.column - area.left] = None
        return Array(block)

    def has_room(self, formula: FormulaResult, area: Area) -> bool:
        """Excel spills neither over other entries, nor into merged cells or a table."""
        taken = self._sheets[formula.sheet].merged + self._table_areas(formula.sheet)
        if not area.fits or any(map(area.overlaps, taken)):
            return False
        return all(self.get(formula.sheet, *place) in (None, formula) for place in area.cells())

    def spill_of(self, cell: Range) -> Range:
        if (formula := self._by_place.get((cell.sheet, *cell.area[:2]))) is None:
            raise Failed(CellError.REF)
        return Range(cell.sheet, formula.area)

    def _sheets_named(self, name: str) -> list[str]:
        """One sheet, or those from First:Last."""
        ends = [self._order.get(end) for end in name.casefold().split(":")]
        if ends[0] is None or ends[-1] is None:
            raise Failed(CellError.REF)
        return list(self._sheets)[ends[0] : ends[-1] + 1]

    def _table_areas(self, sheet: str) -> list[Area]:
        return [Reference.parse(t.cells).area() for t in self.tables.values() if t.sheet == sheet]

    def part_of_table(self, name: str, selection: str, reader: FormulaResult) -> Range:
        """The cells of Table[selection]. With no name, the table is the reader's own."""
        for key, table in self.tables.items():
            area = Reference.parse(table.cells).area()
            if key == name or (
                not name and table.sheet == reader.sheet and area.overlaps(reader.area)
            ):
                break
        else:
            raise Failed(CellError.REF)
        first, last = area.top + table.header_rows, area.bottom - table.total_rows
        bands = {
            "#all": (area.top, area.bottom),
            "#headers": (area.top, first - 1),
            "#data": (first, last),
            "#totals": (last + 1, area.bottom),
            "#this row": (reader.row, reader.row),
        }
        items = _items(selection)
        if "#this row" in items and not first <= reader.row <= last:
            raise Failed(CellError.VALUE)
        spans = [bands[item] for item in items if item in bands] or [bands["#data"]]
        top, bottom = min(top for top, _ in spans), max(bottom for _, bottom in spans)
        columns = {_key(name): at for at, name in enumerate(table.columns, area.left)}
        named = [re.sub(r"'(.)", r"\1", item) for item in items if item not in bands]
        if top > bottom or not columns.keys() >= set(named):
            raise Failed(CellError.REF)
        edges = [columns[name] for name in named] or [area.left, area.right]
        return Range(table.sheet, Area(top, min(edges), bottom, max(edges)))


def _items(selection: str) -> list[str]:
    """The rows and columns named by `[#All],[From]:[To]`, `@Peak` or `Peak`."""
    rest = selection.strip().removeprefix("@")
    items = map("".join, _ITEM.findall(rest)) if rest.startswith("[") else [rest]
    return [_key(item) for item in items if item] + (["#this row"] if "@" in selection[:1] else [])


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()
