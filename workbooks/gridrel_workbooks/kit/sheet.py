"""A sheet that is filled from the top down. Rows and columns count from 0."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_range, xl_range_abs, xl_rowcol_to_cell

from gridrel_workbooks.kit.fields import COLUMNS, GENERAL, TEXT, Rule

if TYPE_CHECKING:
    from gridrel_workbooks.kit.book import Book

_COLUMN_WIDTH = 14
_PARAGRAPH_WIDTH = 100
_SHADED_SPARE_ROWS = 15


class Block(NamedTuple):
    """A table on a sheet. `top` is its header row."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(*self[1:])}"

    def column(self, index: int) -> Block:
        """One column, without its header."""
        return Block(self.sheet, self.top + 1, self.left + index, self.bottom, self.left + index)

    def cell(self, row: int, column: int) -> str:
        """The address of a cell, from 0 at the header's first."""
        return str(Block(self.sheet, *(self.top + row, self.left + column) * 2))


class Sheet:
    """Each method writes at `row` and moves it on. Set `row` back to place tables side by side."""

    def __init__(self, book: Book, name: str, first_width: float) -> None:
        self.book = book
        self.name = name
        self.row = 0
        self._first_width = first_width
        self._header_lines: dict[int, int] = {}
        self.worksheet = book.workbook.add_worksheet(name)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_column(0, 0, first_width)
        self.worksheet.set_column(1, 40, _COLUMN_WIDTH)
        self.worksheet.fit_to_pages(1, 0)

    def write(
        self, row: int, column: int, value: Any, style: str = "label", number_format: str = GENERAL
    ) -> None:
        """One cell. Text that begins with = is a formula, unless the cell is an input."""
        cell_format = self.book.format(style, number_format)
        if isinstance(value, str) and (style.endswith("input") or not value.startswith("=")):
            self.worksheet.write_string(row, column, value, cell_format)
        else:
            self.worksheet.write(row, column, value, cell_format)

    def define(self, name: str, cells: Block | str) -> None:
        self.book.workbook.define_name(name, f"={cells}")

    def paragraph(self, text: str) -> None:
        last = math.ceil((_PARAGRAPH_WIDTH - self._first_width) / _COLUMN_WIDTH)
        lines = math.ceil(len(text) / (self._first_width + last * _COLUMN_WIDTH))
        self.worksheet.merge_range(self.row, 0, self.row, last, text, self.book.format("paragraph"))
        self.worksheet.set_row(self.row, 15 * lines + 3)
        self.row += 1

    def heading(self, text: str, beside: str = "", column: int = 0) -> None:
        """`beside` heads the column of published values in the results below."""
        self.write(self.row + 1, column, text, "heading")
        if beside:
            self.write(self.row + 1, 3, beside, "published")
        self.row += 2

    def input(
        self, label: str, name: str, value: Any, rule: Rule, unit: str = "", remark: str = ""
    ) -> None:
        """A marked, named and validated cell."""
        self.write(self.row, 1, value, "input")
        self._validate(Block(self.name, self.row, 1, self.row, 1), rule)
        self._finish_line(label, name, unit, remark, 3)

    def result(
        self,
        label: str,
        formula: str,
        number_format: str,
        unit: str = "",
        published: float | None = None,
        remark: str = "",
        name: str = "",
    ) -> None:
        self.write(self.row, 1, formula, "result", number_format)
        if published is not None:
            self.write(self.row, 3, published, "published")
        self._finish_line(label, name, unit, remark, 3 if published is None else 4)

    def check(self, function: str, arguments: str) -> None:
        """A line that says OK, or why the results are errors."""
        self.write(self.row, 0, "Check of the inputs")
        self.write(self.row, 1, f'=REL_CHECK("{function}",{arguments})')
        cell = xl_rowcol_to_cell(self.row, 1)
        failed = {"type": "cell", "criteria": "!=", "value": '"OK"'}
        self.worksheet.conditional_format(cell, failed | {"format": self.book.format("warning")})
        self.row += 1

    def input_table(
        self,
        name: str,
        rows: Sequence[Sequence[Any]],
        room: int = 0,
        column: int = 0,
        columns: Mapping[str, tuple[str, Rule]] | None = None,
    ) -> Block:
        """A named table, header first, with `room` for that many rows of the user's own.

        `columns` adds to COLUMNS, which gives each column's shown header and its rule. Nothing
        else may stand below a table that has room for more than 15 spare rows.
        """
        header, *body = rows
        known = COLUMNS | dict(columns or {})
        height = max(room, len(body))
        block = Block(self.name, self.row, column, self.row + height, column + len(header) - 1)
        shaded = min(height, len(body) + _SHADED_SPARE_ROWS)
        for index, key in enumerate(header):
            shown, rule = known[key]
            is_text = isinstance(body[0][index], str) if body else not rule.check
            self.write(self.row, column + index, shown, "text_header" if is_text else "header")
            self._validate(block.column(index), rule)
            style = "text_input" if is_text else "input"
            for offset in range(shaded):
                value = body[offset][index] if offset < len(body) else None
                self.write(self.row + 1 + offset, column + index, value, style)
        self._fit_header([known[key][0] for key in header])
        self.define(name, block)
        if height > len(body):
            self.warn_beyond(block, is_last=shaded < height)
        self.row += shaded + 1
        return block

    def warn_beyond(self, block: Block, is_last: bool = True) -> None:
        """Warn on the first sheet if the row after a table, which no formula reads, is used."""
        after = block._replace(top=block.bottom + 1, bottom=block.bottom + (100 if is_last else 1))
        cells = xl_range(*block[1:])
        warning = f"{self.name}: only {cells} is read. Insert rows inside it to make room. "
        self.book.overflow_warnings.append(f'IF(COUNTA({after})>0,"{warning}","")')

    def result_table(
        self,
        formula: str,
        rows: int,
        formats: Sequence[str],
        column: int = 0,
        header: str | Sequence[str] = "",
        name: str = "",
    ) -> Block:
        """A formula's table, `rows` rows below a header, which is its own first row by default.

        Give `header` for a result that has none, and wrap one whose size may change in REL_PAD.
        The formula stands on another sheet, so its references must be names or blocks.
        """
        block = Block(self.name, self.row, column, self.row + rows, column + len(formats) - 1)
        shown = block._replace(top=block.top + bool(header))
        if header:
            self._write_header([header] if isinstance(header, str) else header, formats, column)
        array = self.book.add_array(formula, shown)
        for row in range(shown.top, block.bottom + 1):
            for index, number_format in enumerate(formats):
                source = xl_rowcol_to_cell(array.top + row - shown.top, array.left + index)
                style, shown_as = _cell_style(number_format, is_header=row == block.top)
                style = style if row == block.top else f"open_{style}"
                self.write(row, column + index, f"={array.sheet}!{source}", style, shown_as)
        first = xl_rowcol_to_cell(block.top + 1, column, col_abs=True)
        filled = {"type": "formula", "criteria": f"=LEN(TRIM({first}))>0"}
        rule = filled | {"format": self.book.format("rule")}
        self.worksheet.conditional_format(block.top + 1, *block[2:], rule)
        hint = {
            "input_title": f"From the hidden sheet {array.sheet}",
            "input_message": formula[:255],
        }
        self.worksheet.data_validation(*shown[1:3] * 2, {"validate": "any", **hint})
        if name:
            self.define(name, block)
        self.row = block.bottom + 1
        return block

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[Any]],
        formats: Sequence[str],
        column: int = 0,
    ) -> Block:
        """A table of constants and formulas. In a formula, `{row}` is the cell's own row number."""
        block = Block(self.name, self.row, column, self.row + len(rows), column + len(header) - 1)
        self._write_header(header, formats, column)
        for row, values in enumerate(rows, self.row + 1):
            for index, (value, number_format) in enumerate(zip(values, formats, strict=True)):
                value = value.replace("{row}", str(row + 1)) if isinstance(value, str) else value
                self.write(row, column + index, value, *_cell_style(number_format))
        self.row = block.bottom + 1
        return block

    def _write_header(self, header: Sequence[str], formats: Sequence[str], column: int) -> None:
        for index, (text, number_format) in enumerate(zip(header, formats, strict=True)):
            self.write(self.row, column + index, text, *_cell_style(number_format, is_header=True))
        self._fit_header(header)

    def _fit_header(self, header: Sequence[str]) -> None:
        lines = math.ceil(max(map(len, header)) / (_COLUMN_WIDTH - 0.5))
        if lines > self._header_lines.get(self.row, 1):
            self._header_lines[self.row] = lines
            self.worksheet.set_row(self.row, 15 * lines)

    def _finish_line(self, label: str, name: str, unit: str, remark: str, column: int) -> None:
        self.write(self.row, 0, label)
        for at, text in ((2, unit), (column, remark)):
            if text:
                self.write(self.row, at, text, "remark")
        if name:
            self.define(name, Block(self.name, self.row, 1, self.row, 1))
        self.row += 1

    def _validate(self, cells: Block, rule: Rule) -> None:
        if rule.check:
            self.worksheet.data_validation(*cells[1:], rule.check | {"error_message": rule.message})


def _cell_style(number_format: str, is_header: bool = False) -> tuple[str, str]:
    if is_header:
        return "text_header" if number_format == TEXT else "header", GENERAL
    return ("text_cell", GENERAL) if number_format == TEXT else ("cell", number_format)
