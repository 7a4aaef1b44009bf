"""A sheet, a range, a table or a defined name of an xlsx file as rows of values."""

import io
import re
import warnings
from collections import Counter
from datetime import timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.worksheet.cell_range import CellRange

from gridrel.errors import UnreadableError
from gridrel.io.files.chosen_ranges import Choice
from gridrel.io.files.parts import Parts
from gridrel.io.values import Cell

_RANGE = re.compile(
    r"(?i)\$?[a-z]{1,3}\$?\d+(:\$?[a-z]{1,3}\$?\d+)?|\$?[a-z]{1,3}:\$?[a-z]{1,3}|\$?\d+:\$?\d+"
)


class SheetRows(list[list[Cell]]):
    first_row = 1  # as the sheet numbers it


def read_sheet(content: bytes, path: Path, part: str, argument: str) -> SheetRows:
    """`part` is empty, `Sheet`, `Sheet!A1:D20`, a defined name or an Excel table."""
    parts = Parts(content, path)
    with parts.reading(), warnings.catch_warnings(action="ignore"):
        # openpyxl, since python-calamine reads an error cell as a blank.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        _keep_numbers(book)
        sheet, cells = _locate(book, _names(parts), path, part, argument)
        rows = _rows(book[sheet], cells, values_only=True)
        if any(None in row for row in rows):
            _refuse_uncalculated(content, path, book[sheet], cells, rows)
    values = SheetRows(
        [cell / timedelta(days=1) if isinstance(cell, timedelta) else cell for cell in row]
        for row in rows
    )
    values.first_row = (range_boundaries(cells.upper())[1] if cells else None) or 1
    return values


def _keep_numbers(book: Any) -> None:
    """A format such as [>=18000]yyyy-mm-dd;General is for dates and amounts alike.

    openpyxl would make a date of every number under it, and has no public way to say otherwise.
    """
    dated = book._date_formats  # noqa: SLF001
    for style in list(dated):
        cell = ReadOnlyCell(book.worksheets[0], 1, 1, None, style_id=style)
        if re.match(r"\[[<>=]", cell.number_format):
            dated.discard(style)


def _names(parts: Parts) -> dict[str, str]:
    """What each name stands for. A sheet's own needs its sheet only if another has it too."""
    local = [(sheet, name, cells) for (name, sheet), cells in parts.names.items() if sheet]
    uses = Counter(name for _, name, _ in local)
    names = {name: cells for _, name, cells in local if uses[name] == 1}
    for sheet, name, cells in local:
        quoted = sheet.replace("'", "''")
        names[f"{sheet}!{name}".casefold()] = names[f"'{quoted}'!{name}".casefold()] = cells
    for name, table in parts.tables.items():
        left, top, right, bottom = range_boundaries(table.cells)
        cells = CellRange(None, left, top, right, bottom - table.total_rows).coord
        names[name] = f"{table.sheet}!{cells}"
    return names | {name: cells for (name, sheet), cells in parts.names.items() if not sheet}


def _locate(
    book: Any, names: dict[str, str], path: Path, part: str, argument: str
) -> tuple[str, str]:
    sheets = {sheet.title.casefold(): sheet.title for sheet in book.worksheets}
    if part.casefold() in sheets:
        return sheets[part.casefold()], ""
    name, part = part, names.get(part.casefold(), part)
    if choice := Choice.parse(part):
        sheet, cell = _locate(book, {}, path, choice.cell, argument)
        saved = _rows(book[sheet], cell, values_only=True)
        part = choice.chosen(saved[0][0] if saved else None) or ""
        if not part:
            problem = f"the range of {name} was not saved; recalculate the workbook and save it"
            raise UnreadableError(str(path), problem, code="not_calculated")
    sheet, mark, cells = part.rpartition("!")
    if not mark and not _RANGE.fullmatch(part):
        sheet, cells = part, ""
    sheet = sheet.strip("'").replace("''", "'").casefold()
    if not sheet:
        filled = [key for key, title in sheets.items() if _has_cells(book[title])]
        sheet = filled[0] if len(filled) == 1 else argument.casefold()
    if sheet not in sheets or (cells and not _RANGE.fullmatch(cells)):
        found = f'has no range "{part}"' if part else "has several sheets, or none with data"
        example = f"{path.name}:{next(iter(sheets.values()))}!A1:D20"
        problem = f"{found}; name one of {', '.join(sheets.values())}, as in {example}"
        raise UnreadableError(str(path), problem, code="no_such_range")
    return sheets[sheet], cells


def _has_cells(sheet: Any) -> bool:
    sheet.reset_dimensions()
    return any(cell is not None for row in sheet.iter_rows(values_only=True) for cell in row)


def _rows(sheet: Any, cells: str, values_only: bool) -> list[tuple[Any, ...]]:
    # Some programs state a sheet's size wrongly, which would cut rows off.
    sheet.reset_dimensions()
    left, top, right, bottom = range_boundaries(cells.upper()) if cells else (None,) * 4
    return list(sheet.iter_rows(top, bottom, left, right, values_only))


def _refuse_uncalculated(
    content: bytes, path: Path, sheet: Any, cells: str, rows: list[tuple[Any, ...]]
) -> None:
    """A formula that was saved without its value must not pass for a blank."""
    formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)[sheet.title]
    suspects = {
        cell.coordinate
        for values, row in zip(rows, _rows(formulas, cells, values_only=False), strict=False)
        for value, cell in zip(values, row, strict=False)
        if value is None and cell.data_type == "f"
    }
    for row in _rows(sheet, cells, values_only=False) if suspects else ():
        for cell in row:
            # A formula whose value is "" is marked as text.
            if getattr(cell, "coordinate", None) in suspects and cell.data_type == "n":
                problem = f"{cell.coordinate} has a formula but no value; recalculate and save it"
                raise UnreadableError(str(path), problem, code="not_calculated")
