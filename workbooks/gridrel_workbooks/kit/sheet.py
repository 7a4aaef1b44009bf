"""A sheet that is filled from the top down. Rows and columns count from 0."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import count
from typing import NamedTuple

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from gridrel_workbooks.kit.cells import Block, Formula, Table, Value, is_said, quoted, translated
from gridrel_workbooks.kit.checks import Input
from gridrel_workbooks.kit.document import Document
from gridrel_workbooks.kit.fields import GENERAL, TEXT, TIME, Rule, one_of
from gridrel_workbooks.kit.printing import LongTable, print_first_pages, turn_if_wide
from gridrel_workbooks.kit.verdict import Verdict, checked

# How many rows of the usual height a chart covers.
CHART_ROWS = 16
COLUMN_WIDTH = 14
_PARAGRAPH_WIDTH = 100
_LINE_HEIGHT = 15
# A little shrinking is better than a second page that is all but empty.
_ROWS_OF_A_PAGE = 75
_CHECK = "Check of the inputs"


class Grid(NamedTuple):
    """The columns after the first, on a sheet that needs narrow ones."""

    columns: int
    width: float


class Sheet:
    """Each method writes at `row` and moves it on. Set `row` back to place tables side by side."""

    def __init__(
        self, book: Document, name: str, title: str, first_width: float, grid: Grid | None = None
    ) -> None:
        self.book, self.name, self.title = book, name, title
        self.row = 0
        self.verdict: Verdict | None = None
        self.caution_row: int | None = None
        self.page_breaks: list[int] = []
        self.long_table: LongTable | None = None
        # The table of a sheet that holds nothing else, and so may grow to any length.
        self.data: Block | None = None
        # The inputs that published figures here were made from. With none named, all count.
        self.example_inputs: Sequence[str] = ()
        # The last column of a paragraph, and its width in characters.
        usual = math.ceil((_PARAGRAPH_WIDTH - first_width) / COLUMN_WIDTH), COLUMN_WIDTH
        self._last, column_width = grid or usual
        self._width = first_width + self._last * column_width
        self._ruled: list[tuple[Block, str]] = []
        self._header_lines: dict[int, int] = {}
        self._results: set[tuple[int, int]] = set()  # by column and row
        self.worksheet = book.workbook.add_worksheet(name)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_column(0, 0, first_width)
        self.worksheet.set_column(1, 64, column_width)

    @property
    def pixels(self) -> int:
        """The width of a paragraph, for a chart to match."""
        return int(7 * self._width + 5 * self._last)

    def write(
        self,
        row: int,
        column: int,
        value: Value,
        style: str = "label",
        number_format: str = GENERAL,
    ) -> None:
        """One cell. Text that begins with = is a formula, unless the cell is an input."""
        is_undressed_date = isinstance(value, date) and number_format == GENERAL
        cell_format = self.book.format(style, TIME if is_undressed_date else number_format)
        is_typed = style.endswith("input") and not isinstance(value, Formula)
        if isinstance(value, str) and (is_typed or not value.startswith("=")):
            self.worksheet.write_string(row, column, value, cell_format)
        else:
            self.worksheet.write(row, column, value, cell_format)
            if isinstance(value, str) and style.endswith(("result", "cell")):
                self._results.add((column, row))

    def define(self, name: str, cells: Block | str) -> None:
        self.book.define(name, cells)

    def paragraph(self, text: str, lines: int = 0) -> None:
        """Give a formula's `lines`."""
        lines = lines or math.ceil(len(text) / self._width)
        self.across(0, text, "paragraph", _LINE_HEIGHT * lines + 3)

    def answer(
        self, *parts: str, lines: int = 3, name: str = "answer", is_found: str = "TRUE"
    ) -> None:
        """The result in plain words. The parts are text and formulas in turn, text first."""
        words = "&".join(part if at % 2 else quoted(part) for at, part in enumerate(parts) if part)
        self.verdict = Verdict(self.row, words, is_found)
        self.define(name, Block(self.name, self.row, 0, self.row, 0))
        self.across(0, "", "answer", 18 * lines + 8)
        if self.name == "Start":
            self.define("caution_line", Block(self.name, self.row, 0, self.row, 0))
            self.caution_row = self.row
            self.across(0, "", "warning_paragraph", 3 * _LINE_HEIGHT + 1)
            # It serves as the gap that a chart or a heading leaves above itself.
            self.row -= 1

    def finish(self) -> None:
        """Write the answer, now that the lines that it points to are known."""
        if self.verdict:
            caution = self.book.add_formula(f"={self.verdict.caution()}")
            if self.name == "Start":
                self.define("caution", caution)
                self.define("has_answer", self.book.add_formula(self.verdict.has_answer()))
            self.write(self.verdict.row, 0, self.verdict.formula(caution), "answer")

    def set_up_pages(self, may_shrink: bool) -> None:
        table, is_short = self.long_table, self.row <= _ROWS_OF_A_PAGE
        if table and table.cells.bottom >= max(self.row - 1, _ROWS_OF_A_PAGE):
            print_first_pages(
                self.worksheet, table, max(table.cells.right, self._last + bool(self.data))
            )
            may_shrink = False
        elif self.data:
            turn_if_wide(self.worksheet, self.data.right)
        if self.data:
            self.worksheet.repeat_rows(self.data.top)
        is_one_page = may_shrink and (is_short or self.name == "Start")
        self.worksheet.fit_to_pages(1, int(is_one_page and not (self.page_breaks or self.data)))

    def draw_rules(self) -> None:
        """Last, since LibreOffice gives a cell only the first format whose condition holds."""
        for cells, is_filled in self._ruled:
            self.format_if(cells, is_filled, "rule")

    def hide_results_if_withdrawn(self) -> None:
        """By their format, so that no call comes to depend on the checks of every input."""
        runs = []
        for column, top in sorted(self._results):
            if (column, top - 1) not in self._results:
                end = next(row for row in count(top) if (column, row) not in self._results)
                runs.append(xl_range(top, column, end - 1, column))
        if runs:
            rule = {"type": "formula", "criteria": "=is_withdrawn", "multi_range": " ".join(runs)}
            self.worksheet.conditional_format(
                runs[0], rule | {"format": self.book.format("withdrawn")}
            )

    def note(self, label: str, formula: str, lines: int = 1, name: str = "") -> Block:
        """A label, and text that may take several lines."""
        cell = Block(self.name, self.row, 1, self.row, 1)
        self.write(self.row, 0, label, "note_label")
        if name:
            self.define(name, cell)
        self.across(1, formula, "note", _LINE_HEIGHT * lines + 1)
        return cell

    def heading(self, text: str, has_published: bool = False, column: int = 0) -> None:
        self.write(self.row + 1, column, text, "heading")
        if has_published:
            self.write(self.row + 1, 3, self.published("Published"), "published")
        self.row += 2

    def break_page(self) -> None:
        self.page_breaks.append(self.row)
        self.worksheet.set_h_pagebreaks(self.page_breaks)

    def room_for_chart(self) -> tuple[int, int]:
        """The corner of a chart that is added once its figures have their places."""
        self.row += CHART_ROWS + 1
        return self.row - CHART_ROWS, 0

    def published(self, value: float | str) -> str:
        """A formula that shows `value` only while the inputs are the example's."""
        shown = quoted(value) if isinstance(value, str) else f"{value:.15G}"
        return f'=IF({self.book.checks.is_example(*self.example_inputs)},{shown},"")'

    def input(
        self,
        label: str,
        name: str,
        value: Value,
        rule: Rule,
        unit: str = "",
        remark: str = "",
        is_data: bool = False,
        number_format: str = GENERAL,
        is_optional: bool = False,
    ) -> None:
        """A marked, named and validated cell. `is_data` if it belongs to the example's system.

        A blank could pass for 0 or a default, so on Start one that was shipped filled is refused.
        """
        cell = Block(self.name, self.row, 1, self.row, 1)
        self.write(self.row, 1, value, "input", number_format)
        self.validate(cell, rule)
        shipped = f"{value:,.10g}" if isinstance(value, int | float) else str(value)
        shipped = shipped.removesuffix(" 00:00:00")
        self.book.checks.watch(Input(name, f"{label} ({shipped})", cell, is_data))
        if self.name == "Start" and value is not None and not is_optional:
            self.book.checks.warn(f"ISBLANK({name})", f'Fill in "{label}" below.')
        self._finish_line(label, name, unit, remark, 3)

    def free_text(self, label: str, name: str, number_format: str = GENERAL) -> None:
        """A wide input that no result depends on."""
        self.write(self.row, 0, label)
        self.define(name, Block(self.name, self.row, 1, self.row, 1))
        cell_format = self.book.format("text_input", number_format)
        self.worksheet.merge_range(self.row, 1, self.row, self._last, "", cell_format)
        self.row += 1

    def choice(self, label: str, name: str, keys: Mapping[str, str], remark: str = "") -> str:
        """An input with a list of words, the first chosen. Gives a cell that holds its key."""
        self.input(label, name, next(iter(keys)), one_of(*keys), "", remark)
        return self.book.add_formula(f"={translated(name, keys)}")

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
            self.write(self.row, 3, self.published(published), "published")
        self._finish_line(label, name, unit, remark, 3 if published is None else 4)

    def check(
        self,
        function: str,
        arguments: str,
        result: str = "",
        name: str = "",
        label: str = _CHECK,
        is_used: str = "",
    ) -> None:
        """A line that says OK, or why the call fails. `result` and `is_used` are for `checked`."""
        found = self.book.add_formula(f"={checked(function, arguments, result, is_used)}")
        self.check_line(found, name, label)

    def check_line(self, found: str, name: str = "", label: str = _CHECK) -> None:
        formula = f'=IF(is_fresh,{found},"Not checked, since the results are stale.")'
        cell = self.note(label, formula, 2, name)
        self.warn_if(cell, f'$B${cell.top + 1}&""<>"OK"')
        if self.verdict:
            self.verdict.checks.append((label, str(cell)))

    def warn_if(self, cells: Block, condition: str) -> None:
        self.format_if(cells, condition, "warning")

    def format_if(self, cells: Block, condition: str, *look: str) -> None:
        """`condition` refers only to this sheet, as Excel's older formats insist."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.format(*look)}
        self.worksheet.conditional_format(*cells[1:], rule)

    def result_table(
        self,
        formula: str,
        rows: int,
        formats: Sequence[str],
        column: int = 0,
        header: str | Sequence[str] = "",
        name: str = "",
    ) -> Block:
        """An array formula's cells as they are. Give `header` for a result that has none.

        The formula stands on another sheet, so its references must be names or blocks.
        """
        block = Block(self.name, self.row, column, self.row + rows, column + len(formats) - 1)
        first = block.top + bool(header)
        if header:
            self.header([header] if isinstance(header, str) else header, formats, column)
        array = self.book.add_array(formula, block.bottom - first + 1, block.width)
        for row in range(first, block.bottom + 1):
            for index, number_format in enumerate(formats):
                style, shown_as = cell_style(number_format, is_header=row == block.top)
                cell = array.cell(row - first, index)
                shown = _as_header(cell) if row == block.top else cell
                style = "open_" * (row > block.top) + style
                self.write(row, column + index, f"={shown}", style, shown_as)
        self.rule_filled_rows(block)
        if name:
            self.define(name, block)
        self.row = block.bottom + 1
        return block

    def table(
        self,
        header: Sequence[str],
        rows: Table,
        formats: Sequence[str],
        column: int = 0,
        has_spare_rows: bool = False,
    ) -> Block:
        """A table of constants and formulas. In a formula, `{row}` is the cell's own row number."""
        block = Block(self.name, self.row, column, self.row + len(rows), column + len(header) - 1)
        self.header(header, formats, column)
        for row, values in enumerate(rows, self.row + 1):
            for index, (value, number_format) in enumerate(zip(values, formats, strict=True)):
                value = value.replace("{row}", str(row + 1)) if isinstance(value, str) else value
                style, shown_as = cell_style(number_format)
                self.write(row, column + index, value, "open_" * has_spare_rows + style, shown_as)
        if has_spare_rows:
            self.rule_filled_rows(block)
        self.row = block.bottom + 1
        return block

    def rule_filled_rows(self, table: Block) -> None:
        """For a table with spare rows."""
        first = xl_rowcol_to_cell(table.top + 1, table.left, col_abs=True)
        self._ruled.append((table._replace(top=table.top + 1), is_said(first)))
        self.long_table = LongTable(table)

    def header(self, header: Sequence[str], formats: Sequence[str], column: int) -> None:
        for index, (text, number_format) in enumerate(zip(header, formats, strict=True)):
            self.write(self.row, column + index, text, *cell_style(number_format, is_header=True))
        lines = max(1 if text.startswith("=") else _lines(text) for text in header)
        if lines > self._header_lines.get(self.row, 1):
            self._header_lines[self.row] = lines
            self.worksheet.set_row(self.row, _LINE_HEIGHT * lines)

    def validate(self, cells: Block, rule: Rule, severity: str = "stop") -> None:
        if rule.check:
            options = {**rule.check, "error_message": rule.message, "error_type": severity}
            self.worksheet.data_validation(*cells[1:], options)

    def across(self, column: int, text: str, style: str, height: float) -> None:
        cell_format = self.book.format(style)
        self.worksheet.merge_range(self.row, column, self.row, self._last, "", cell_format)
        self.write(self.row, column, text, style)
        self.worksheet.set_row(self.row, height)
        self.row += 1

    def _finish_line(self, label: str, name: str, unit: str, remark: str, column: int) -> None:
        self.write(self.row, 0, label)
        for at, text in ((2, unit), (column, remark)):
            if text:
                self.write(self.row, at, text, "remark")
        if name:
            self.define(name, Block(self.name, self.row, 1, self.row, 1))
        self.row += 1


def cell_style(number_format: str, is_header: bool = False) -> tuple[str, str]:
    if is_header:
        return "text_header" if number_format == TEXT else "header", GENERAL
    return ("text_cell", GENERAL) if number_format == TEXT else ("cell", number_format)


def _as_header(key: str) -> str:
    return f'SUBSTITUTE(SUBSTITUTE({key},"_"," "),"mttr","MTTR")'


def _lines(header: str) -> int:
    return len(textwrap.wrap(header, COLUMN_WIDTH))
