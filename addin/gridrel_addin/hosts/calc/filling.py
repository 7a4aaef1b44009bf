"""Putting other tables into a template, in the places that its defined names give."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
from lxml import etree

from gridrel.io.files.chosen_ranges import Choice
from gridrel.io.files.parts import MAIN, RELATIONS, Element
from gridrel.io.files.saving import as_xml_text
from gridrel_addin.hosts.calc.addresses import Area, address, split_reference
from gridrel_addin.hosts.calc.package import Package

Columns = Mapping[str, Sequence[Any]]
_DAY_ZERO = np.datetime64("1899-12-30")
_WIDTHS = 13, 34
_CHARACTERS_IN_A_CELL = 32_767
# A small number that is pasted over a date, such as an age or a month, still shows as a number.
TIME_FORMAT = "[>=18000]yyyy-mm-dd hh:mm;[<0]-General;General"
_MARK = "rows"


class Room(NamedTuple):
    """How much a table may hold, below its header."""

    rows: int
    columns: int


class Template:
    """Each of its tables stands alone on a sheet, with a header in its first row of cells."""

    def __init__(self, path: Path) -> None:
        self._package = Package(path.read_bytes(), path)
        self._sheets: dict[str, bytes] = {}
        self._styles: dict[str, str] = {}

    def has(self, name: str) -> bool:
        return self._package.definition(name) is not None

    def room(self, name: str) -> Room:
        part, area = self._place(name)
        return Room(area.bottom - int(self._rows(part)[0].get("r")), area.right - area.left + 1)

    def fill(self, name: str, columns: Columns) -> None:
        """With no columns, only the header stays."""
        part, area = self._place(name)
        sheet, (header, *body) = self._package.tree(part), self._rows(part)
        self._styles = self._styles or self._add_styles(header[0], body[0][0])
        data, top = header.getparent(), int(header.get("r"))
        del data[data.index(header) + (not columns) :]
        if not columns:
            return
        # The rules and widths were for the example's columns.
        for element in sheet.findall(f"{MAIN}dataValidations") + sheet.findall(f"{MAIN}dimension"):
            sheet.remove(element)
        widths = [_width(header, column) for header, column in columns.items()]
        sheet.find(f"{MAIN}cols")[:] = list(_column_widths(widths, area.left))
        self._set_rows(part, sheet, self._xml(columns, top, area.left, "text"))

    def add_sheet(self, title: str, columns: Columns, widths: Sequence[int]) -> None:
        """A last sheet, of text that wraps. A table must have been filled, to give the styles."""
        package, name = self._package, "worksheets/added.xml"
        sheet = etree.Element(f"{MAIN}worksheet", nsmap={None: MAIN[1:-1]})
        properties = etree.SubElement(sheet, f"{MAIN}sheetPr")
        etree.SubElement(properties, f"{MAIN}pageSetUpPr", fitToPage="1")
        etree.SubElement(sheet, f"{MAIN}cols").extend(_column_widths(widths, 1))
        etree.SubElement(sheet, f"{MAIN}sheetData")
        etree.SubElement(sheet, f"{MAIN}pageSetup", fitToHeight="0")
        package.add_part(name, "worksheet", b"")
        sheets = package.workbook.find(f"{MAIN}sheets")
        number = str(max(int(known.get("sheetId")) for known in sheets) + 1)
        entry = etree.SubElement(sheets, f"{MAIN}sheet", name=title, sheetId=number)
        entry.set(f"{{{RELATIONS}}}id", "rIdworksheet")
        # Stated heights, since LibreOffice calculates a workbook whose rows it must measure.
        lines = [-(-len(text) // widths[-1]) for text in list(columns.values())[-1]]
        heights = [20, *(15 * count + 4 for count in lines)]
        self._set_rows(f"xl/{name}", sheet, self._xml(columns, 1, 1, "note", heights))

    def to_bytes(self) -> bytes:
        for part, content in self._sheets.items():
            self._package.replace_part(part, content)
        return self._package.to_bytes()

    def _place(self, name: str) -> tuple[str, Area]:
        """The widest and longest that the name can be."""
        text = self._package.names[name, None]
        choice = Choice.parse(text)
        places = [split_reference(cells) for cells in (choice.ranges if choice else [text])]
        areas = [area for _, area in places if area]
        return self._package.sheets[places[0][0]].part, max(areas, key=lambda area: area.size)

    def _rows(self, part: str) -> list[Element]:
        return [row for row in self._package.tree(part).iter(f"{MAIN}row") if len(row)]

    def _add_styles(self, header: Element, cell: Element) -> dict[str, str]:
        """The template's own looks for a header and for an input, with the formats we need."""
        styles = self._package.tree("xl/styles.xml")
        formats, looks = styles.find(f"{MAIN}numFmts"), styles.find(f"{MAIN}cellXfs")
        last = max(int(known.get("numFmtId")) for known in formats)
        time, fraction = str(last + 1), str(last + 2)
        for number, code in [(time, TIME_FORMAT), (fraction, "0.0000")]:
            etree.SubElement(formats, f"{MAIN}numFmt", numFmtId=number, formatCode=code)
        kinds = {
            "text_header": (header.get("s"), "0", "left"),
            "header": (header.get("s"), "0", "right"),
            "text": (cell.get("s"), "0", "left"),
            "number": (cell.get("s"), "0", "right"),
            "fraction": (cell.get("s"), fraction, "right"),
            "time": (cell.get("s"), time, "right"),
            "note": ("0", "0", "left"),
        }
        numbers = {}
        for kind, (model, number_format, side) in kinds.items():
            look, numbers[kind] = deepcopy(looks[int(model)]), str(len(looks))
            look.attrib.update({"numFmtId": number_format, "applyNumberFormat": "1"})
            look.set("applyAlignment", "1")
            wraps = str(int(kind.endswith(("header", "note"))))
            alignment = {"horizontal": side, "vertical": "center", "wrapText": wraps}
            alignment["indent"] = str(int(side == "left"))
            look[:] = [etree.Element(f"{MAIN}alignment", alignment), *look.findall("{*}protection")]
            looks.append(look)
        for listing in (formats, looks):
            listing.set("count", str(len(listing)))
        return numbers

    def _xml(
        self, columns: Columns, top: int, left: int, text: str, heights: Sequence[int] = (32,)
    ) -> Iterator[str]:
        """As text, since a tree of millions of cells would take gigabytes."""
        styles, letters = self._styles, [address(1, left + at)[:-1] for at in range(len(columns))]
        kinds, values = zip(*map(_as_cells, columns.values()), strict=True)
        header_styles = [styles["text_header" if kind == "text" else "header"] for kind in kinds]
        own = [styles[text if kind == "text" else kind] for kind in kinds]
        for at, row in enumerate(chain([tuple(columns)], zip(*values, strict=True))):
            looks, number = own if at else header_styles, top + at
            height = f' ht="{heights[at]}" customHeight="1"' if at < len(heights) else ""
            cells = (
                f'<c r="{letter}{number}" s="{look}"{_content(cell)}'
                for letter, look, cell in zip(letters, looks, row, strict=True)
            )
            yield f'<row r="{number}"{height}>{"".join(cells)}</row>'

    def _set_rows(self, part: str, sheet: Element, rows: Iterator[str]) -> None:
        sheet.find(f"{MAIN}sheetData").append(etree.Comment(_MARK))
        whole = etree.tostring(sheet, encoding="UTF-8", standalone=True)
        before, after = whole.split(f"<!--{_MARK}-->".encode())
        self._sheets[part] = b"".join([before, *(row.encode() for row in rows), after])


def _as_cells(column: Any) -> tuple[str, Sequence[Any]]:
    if isinstance(column, np.ndarray):
        if column.dtype.kind == "M":
            return "time", ((column - _DAY_ZERO) / np.timedelta64(1, "D")).tolist()
        column = column.tolist()
    first = next((cell for cell in column if cell is not None), None)
    if isinstance(first, str | date):
        return "text", column
    is_long = any(isinstance(cell, float) and round(cell, 4) != cell for cell in column)
    return "fraction" if is_long else "number", column


def _content(cell: Any) -> str:
    """The rest of a cell's element. Text stays text, whatever it begins with."""
    if cell is None:
        return "/>"
    if isinstance(cell, str | date):
        text = escape(as_xml_text(str(cell)[:_CHARACTERS_IN_A_CELL]))
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    return f"><v>{repr(cell).removesuffix('.0')}</v></c>"


def _width(header: str, column: Any) -> int:
    if isinstance(column, np.ndarray):
        longest = 16 if column.dtype.kind == "M" else 0
    else:
        longest = max((len(cell) for cell in column if isinstance(cell, str)), default=0)
    return int(np.clip(max(longest, *map(len, header.split()), len(header) // 2) + 3, *_WIDTHS))


def _column_widths(widths: Sequence[int], left: int) -> Iterator[Element]:
    for column, width in enumerate(widths, left):
        place = {"min": str(column), "max": str(column)}
        yield etree.Element(f"{MAIN}col", place, width=str(width), customWidth="1")
