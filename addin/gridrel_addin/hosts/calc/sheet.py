"""One worksheet of an xlsx file: reading and changing its cells."""

import re
from collections.abc import Iterable
from functools import cached_property

from lxml import etree

from gridrel.io.files.parts import MAIN, Element, Parts
from gridrel.io.files.saving import as_xml_text
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import Area, Reference, address, place_of

_ROW, _CELL, _F = f"{MAIN}row", f"{MAIN}c", f"{MAIN}f"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
# The errors that a cell's cached value may hold.
_SAVED_ERRORS = set(CellError) - {CellError.SPILL, CellError.CALC}
_FORMULA = re.compile(rb"<f[\s>/]")
# A row or a cell that does not begin by saying where it is.
_UNPLACED = re.compile(rb'<(?:c[\s>/](?!r="[A-Z]{1,3}[1-9])|row[\s>/](?!r="[1-9]))')


def is_usual_worksheet(content: bytes) -> bool:
    """Whether it is whole and its tags are spelt as spreadsheet programs spell them."""
    is_whole = content[-40:].rstrip().endswith(b"</worksheet>")
    return is_whole and b"<sheetData" in content and content.count(MAIN[1:-1].encode()) == 1


def array_area(formula: Element) -> Area | None:
    return Area.parse(formula.get("ref", "")) if formula.get("t") == "array" else None


class Sheet:
    """A worksheet's cells, by row and column.

    Parsing and listing a long table's cells takes longer than calculating with them, so each is
    put off until it is needed.
    """

    def __init__(self, name: str, part: str, package: Parts) -> None:
        self.name, self.part, self._package, content = name, part, package, package.parts[part]
        self._rows: dict[int, Element] = {}
        self._unsorted: set[int] = set()
        is_usual = is_usual_worksheet(content) and not _UNPLACED.search(content)
        self._may_have_formulas = not is_usual or bool(_FORMULA.search(content))
        if not is_usual:
            self.cells = self._listed()

    @cached_property
    def _data(self) -> Element:
        with self._package.reading():
            return next(self._root.iterchildren(f"{MAIN}sheetData"))

    @property
    def _root(self) -> Element:
        return self._package.tree(self.part)

    @cached_property
    def cells(self) -> dict[tuple[int, int], Element]:
        with self._package.reading():
            return self._listed()

    def _listed(self) -> dict[tuple[int, int], Element]:
        """Also gives each row and cell its address, which a file may leave out."""
        cells, number = {}, 0
        for row in self._data.iterchildren(_ROW):
            if row.get("r") is None:
                row.set("r", str(number + 1))
            number, column = place_of(f"A{row.get('r')}")[0], 0
            self._rows[number] = row
            for cell in row.iterchildren(_CELL):
                reference = cell.get("r")
                column = place_of(reference)[1] if reference else column + 1
                if not (reference and reference.isupper()):
                    cell.set("r", address(number, column))
                cells[number, column] = cell
        return cells

    def formulas(self) -> list[tuple[int, int, Element]]:
        with self._package.reading():
            return [
                (*place_of(formula.getparent().get("r")), formula)
                for formula in self._formula_elements()
            ]

    def _formula_elements(self) -> Iterable[Element]:
        return self._data.iter(_F) if self._may_have_formulas else ()

    @cached_property
    def shared(self) -> dict[str, tuple[str, int, int]]:
        """The text, row and column of each formula that others share, by its number."""
        return {
            formula.get("si"): (formula.text, *place_of(formula.getparent().get("r")))
            for formula in self._formula_elements()
            if formula.text and formula.get("t") == "shared"
        }

    def arrays(self) -> list[Area]:
        """The cells of each array formula, as they were saved."""
        return [area for _, _, formula in self.formulas() if (area := array_area(formula))]

    @cached_property
    def merged(self) -> list[Area]:
        found = self._root.iter(f"{MAIN}mergeCell")
        return [area for element in found if (area := Area.parse(element.get("ref", "")))]

    @cached_property
    def hidden_rows(self) -> set[int]:
        rows = self._data.iterchildren(_ROW)
        return {int(row.get("r")) for row in rows if row.get("hidden") in ("1", "true")}

    @cached_property
    def filters(self) -> list[Area]:
        """The lists and tables that a filter is narrowing."""
        parts = [self.part, *self._package.related(self.part, "/table").values()]
        trees = map(self._package.tree, parts)
        found = (
            column.getparent() for tree in trees for column in tree.iter(f"{MAIN}filterColumn")
        )
        return [Reference.parse(element.get("ref")).area() for element in found]

    def clear(self, area: Area) -> None:
        """Remove what the cells show, keeping their formats and any formulas."""
        for cell in map(self.cells.get, area.cells()):
            if cell is not None:
                _empty(cell)

    def set_value(self, row: int, column: int, value: object) -> None:
        """Replace what a cell shows, keeping its format and any formula."""
        if value is None and (row, column) not in self.cells:
            return
        _empty(cell := self._cell(row, column))
        if value is None:
            return
        text: str
        if isinstance(value, CellError):
            kind, text = "e", value if value in _SAVED_ERRORS else CellError.VALUE
        elif isinstance(value, str):
            kind, text = "str", as_xml_text(value)
        elif isinstance(value, bool):
            kind, text = "b", str(int(value))
        else:
            kind, text = "", repr(value).removesuffix(".0")
        if kind:
            cell.set("t", kind)
        saved = etree.SubElement(cell, f"{MAIN}v")
        saved.text = str(text)
        if text != text.strip():
            saved.set(_SPACE, "preserve")

    def type_in(self, row: int, column: int, value: object) -> None:
        """Put a constant in a cell. Text stays text, whatever it begins with."""
        cell = self._cell(row, column)
        cell[:] = []
        cell.attrib.pop("cm", None)
        self.set_value(row, column, value)
        if cell.get("t") == "str":
            cell.set("t", "inlineStr")
            text = etree.SubElement(etree.SubElement(cell, f"{MAIN}is"), f"{MAIN}t")
            text.text = cell[0].text
            text.set(_SPACE, "preserve")
            cell.remove(cell[0])

    def put_in_order(self) -> None:
        """Sort the rows and cells that were added, as Excel insists."""
        if not self._unsorted:
            return
        for number in self._unsorted:
            row = self._rows[number]
            row.attrib.pop("spans", None)
            row[:] = sorted(row, key=lambda cell: place_of(cell.get("r", "ZZZ1"))[1])
        self._data[:] = [self._rows[number] for number in sorted(self._rows)]
        dimension = self._root.find(f"{MAIN}dimension")
        if dimension is not None:
            rows, columns = zip(*self.cells, strict=True)
            dimension.set("ref", str(Area(min(rows), min(columns), max(rows), max(columns))))
        self._unsorted.clear()

    def _cell(self, row: int, column: int) -> Element:
        if (row, column) not in self.cells:
            if row not in self._rows:
                self._rows[row] = etree.SubElement(self._data, _ROW, r=str(row))
            cell = etree.SubElement(self._rows[row], _CELL, r=address(row, column))
            self.cells[row, column] = cell
            self._unsorted.add(row)
        return self.cells[row, column]


def _empty(cell: Element) -> None:
    del cell[len(cell) and cell[0].tag == _F :]
    if len(attributes := cell.attrib) > 1:
        attributes.pop("t", None)
        attributes.pop("vm", None)
