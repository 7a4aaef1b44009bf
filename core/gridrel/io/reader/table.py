"""The data of a range, column by column, once its header is known."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from gridrel.arrays import Floats
from gridrel.checks import require
from gridrel.diagnostics import Fix, warn
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.parsing.measures import FRACTION, TEXT, unit_of_row
from gridrel.io.parsing.numbers import (
    crosses_a_thousand,
    decimal_mark,
    point_for_thousands,
    read_numbers,
    require_filled,
)
from gridrel.io.reader.headers import Header, is_data, title_rows
from gridrel.io.reader.headings import Heading
from gridrel.io.reader.totals import total_rows
from gridrel.io.values import (
    Cell,
    Range,
    Rows,
    as_columns,
    as_rows,
    as_text,
    is_blank,
    is_headed,
    is_missing,
    refuse_error,
    shown,
    text_of,
    used_height,
)

_FOOTNOTES_READ = 50
_WORDS_OF_A_NOTE = 10
_Value = TypeVar("_Value")


class Table:
    """The data rows of a range, without title, header, blank rows, totals or footnotes."""

    def __init__(self, rows: Rows, argument: str, header: Header) -> None:
        self.rows, self.argument, self.header = rows, argument, header
        self.headings = header.headings
        self.has_header = header.is_given
        self.first_row_number = header.first_row + 1
        body = rows[header.first_row : _above_footnotes(rows, header)]
        # The number in the range, from 1, of each data row.
        self.row_numbers: Sequence[int] = range(
            header.first_row + 1, header.first_row + len(body) + 1
        )
        self._columns = columns = as_columns(body)
        positions = (heading.position + 1 for heading in self.headings.values())
        self.width = max(len(columns), len(header.titles), *positions)
        columns += [[None] * len(body)] * (self.width - len(columns))
        self.by_field = {name: columns[heading.position] for name, heading in self.headings.items()}
        with self.locating():
            has_text = header.is_given or any(map(text_of, columns))
            totals = total_rows(columns, self.headings, argument) if has_text else set()
        self.total_rows = [self.row_numbers[at] for at in sorted(totals)]
        self.total_count = len(totals)
        blank = self._blank_rows()
        # Rows with numbers only in columns that are not read. In a run of steps each is a gap.
        self.hollow_rows = [self.row_numbers[at] for at in sorted(blank) if is_data(body[at])]
        self._drop(totals | blank)
        if not self.row_numbers:
            if self.hollow_rows and self.has_header:
                read = ", ".join(shown(heading.text) for heading in self.headings.values())
                raise self.error("no_rows", f"has nothing under {read}", "enter the data there")
            raise self.error("no_rows", "has no rows of data; enter them under the header")

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, name: str) -> bool:
        return name in self.headings

    def with_headings(self, headings: dict[str, Heading]) -> "Table":
        """The same rows, for a reader that tells the fields from the cells."""
        table = copy(self)
        table.header, table.headings = replace(self.header, headings=headings), headings
        table.by_field = {name: self.cells_at(at.position) for name, at in headings.items()}
        return table

    def cells(self, name: str) -> Sequence[Cell]:
        """A column as it stands. Read it within `locating`."""
        return self.by_field[name]

    def cells_at(self, position: int) -> Sequence[Cell]:
        """The same for any column, with a field or without."""
        cells = self._columns[position]
        if len(cells) == len(self):
            return cells
        return [cells[number - self.first_row_number] for number in self.row_numbers]

    def numbers(self, name: str, blank: float | None = None) -> Floats:
        """A column in gridrel's units. `blank` stands for a blank or absent one; None refuses."""
        if name not in self and blank is not None:
            return np.full(len(self), blank)
        heading = self._heading(name)
        measure = heading.field.measure
        with self.locating(name):
            cells = self.by_field[name]
            size = heading.size if heading.units_at is None else 1
            numbers = read_numbers(cells, self.argument, lambda: self.decimal_mark, measure, size)
            if heading.units_at is not None:
                numbers = self._converted(numbers, heading, heading.units_at)
            elif measure is FRACTION and heading.size * 100 == 1:
                self._check_percentages(cells, numbers)
            missing = np.isnan(numbers)
            if blank is None:
                require_filled(~missing, self.argument)
            else:
                numbers[missing] = blank
        return numbers

    def texts(self, name: str, blank: str | None = None) -> list[str]:
        """A column of names. `blank` stands for a blank one; None refuses."""
        self._heading(name)
        texts = list(map(as_text, self.by_field[name]))
        if all(texts) and "#" not in "".join(texts):
            return texts
        with self.locating(name):
            for row, text in enumerate(texts, 1):
                if not text and blank is None:
                    raise UnreadableError(
                        self.argument, "is blank; enter a name", row, code="blank"
                    )
                refuse_error(text, self.argument, row)
        return [text or blank or "" for text in texts]

    def first_gap(self, from_header: bool = True) -> int | None:
        """The number of the first blank row that could be a missing step."""
        numbers, gaps = self.row_numbers, list(self.hollow_rows)
        first = self.first_row_number if from_header else numbers[0]
        if numbers[-1] - first + 1 > len(numbers) + self.total_count:
            gaps.append(next(row for row, kept in enumerate(numbers, first) if row != kept))
        return min(gaps, default=None)

    @cached_property
    def remarks(self) -> list[str]:
        """The lone lines of text above the table and below it: titles and footnotes."""
        last = self.row_numbers[-1]
        above = self.rows[: self.header.row if self.has_header else self.header.first_row]
        rows = [*above, *self.rows[last : last + _FOOTNOTES_READ]]
        lines = ([cell for cell in row if not is_missing(cell)] for row in rows)
        return [line[0] for line in lines if len(line) == 1 and isinstance(line[0], str)]

    @contextmanager
    def locating(self, column: str | None = None) -> Iterator[None]:
        """Turn an error's data row and column name into the range's own row and header.

        Wrap core constructors in this, but not `numbers` or `texts`, which locate their own.
        """
        try:
            yield
        except GridrelError as error:
            error.argument = self.argument
            if error.row is not None and error.row <= len(self):
                error.row = self.row_numbers[error.row - 1]
            name = column or error.column
            if isinstance(name, str) and name in self:
                error.column = self.headings[name].text or None
            raise

    def warn(self, code: str, problem: str, fix: Fix = "", row: int | None = None) -> None:
        warn(self.argument, problem, row, code=code, fix=fix)

    def error(
        self, code: str, problem: str, fix: Fix = "", column: str | int | None = None
    ) -> UnreadableError:
        return UnreadableError(self.argument, problem, column=column, code=code, fix=fix)

    def _heading(self, name: str) -> Heading:
        if name not in self:
            raise self.error("missing_column", f'has no column "{name}"; add or rename one')
        return self.headings[name]

    @cached_property
    def decimal_mark(self) -> str | None:
        read = {at.position for at in self.headings.values() if at.field.measure is not TEXT}
        mark = decimal_mark(map(self.cells_at, read))
        columns = list(map(self.cells_at, sorted(read)))
        if mark == "." and (number := point_for_thousands(columns)):
            if any(crosses_a_thousand(set(cells), ".") for cells in columns):
                self.warn("decimal_mark", f"the point in {shown(number)} parts thousands here")
                return ","
            text = f"the point in {shown(number)} is decimal here; omit it if it parts thousands"
            self.warn("decimal_mark", text)
        if mark is None and decimal_mark(map(self.cells_at, range(self.width))) == ".":
            text = "commas in its numbers are taken to part thousands, as other columns suggest"
            self.warn("decimal_mark", text)
            return "."
        return mark

    def _converted(self, numbers: Floats, heading: Heading, position: int) -> Floats:
        """By each row's own unit, or where it has none, by the header's."""
        measure, cells = heading.field.measure, self.cells_at(position)
        sizes = {}
        for cell in set(cells):
            unit = heading.unit if is_missing(cell) else unit_of_row(as_text(cell))
            sizes[cell] = float(measure.sizes.get(unit) or measure.sizes.get(f"per{unit}", np.nan))
        size = np.fromiter(map(sizes.__getitem__, cells), np.float64, len(cells))
        is_needed = ~np.isnan(numbers) & (numbers != 0)
        column = shown(self.header.title(position))
        problem = f"has no known unit under {column}; use {measure.advice}"
        require(
            ~(is_needed & np.isnan(size)), "", problem, error=UnreadableError, code="wrong_unit"
        )
        if heading.unit:
            problem = f"its unit under {column} differs from the one in the header; keep one"
            require(
                ~is_needed | (size == float(heading.size)),
                "",
                problem,
                error=UnreadableError,
                code="units_differ",
            )
        return np.where(is_needed, numbers * size, numbers)

    def _check_percentages(self, cells: Sequence[Cell], numbers: Floats) -> None:
        # A cell that shows 4% holds 0.04, which under a % header would be read as 0.04%.
        bare = numbers[[not (isinstance(cell, str) and "%" in cell) for cell in cells]] * 100
        small = bare[(bare > 0) & (bare < 1)]
        if len(small) and not (bare > 1).any():
            raise self.error(
                "percent_or_fraction",
                f"{small[0]:.12g} under a % header may be {small[0]:.12g}% or "
                f"{small[0] * 100:.12g}%; take % out of the header and enter fractions",
            )

    def _blank_rows(self) -> set[int]:
        blank: Sequence[int] = range(len(self))
        for cells in sorted(self.by_field.values() or self._columns, key=_first_is_text):
            if _is_full(cells):
                return set()
            blank = [index for index in blank if is_blank(cells[index])]
        return set(blank)

    def _drop(self, dropped: set[int]) -> None:
        if dropped:
            kept = [index for index in range(len(self)) if index not in dropped]
            self.row_numbers = [self.row_numbers[index] for index in kept]
            self.by_field = {
                name: [cells[index] for index in kept] for name, cells in self.by_field.items()
            }


def used_rows(value: object, argument: str) -> Rows:
    """The rows of a range, without the blank ones that end it. There is at least one."""
    rows = as_rows(value, argument)
    height = used_height(rows)
    if height == 0:
        raise UnreadableError(argument, "is empty; point it at the data", code="empty")
    if height == 1 and len(rows[0]) == 1:
        refuse_error(rows[0][0], argument)
    if height == len(rows):
        return rows
    used = Range(rows[:height])
    used.is_headed = is_headed(rows)
    return used


def read_as_column(
    read: Callable[[Rows, str], _Value], row: Sequence[Cell], argument: str
) -> _Value:
    try:
        return read([[cell] for cell in row], argument)
    except GridrelError as error:
        error.row, error.column = None, error.row
        raise


def _above_footnotes(rows: Rows, header: Header) -> int:
    """Where the data ends: a long sentence, or lone lines after a blank row, are notes."""
    end = len(rows)
    for index in range(len(rows) - 1, header.first_row, -1):
        filled = [cell for cell in rows[index] if not is_blank(cell)]
        is_sentence = len(filled) == 1 and len(as_text(filled[0]).split()) >= _WORDS_OF_A_NOTE
        if not filled or (is_sentence and len(header.titles) > 1 and rows[index][0] is filled[0]):
            end = index
        elif len(filled) > 1 or is_missing(filled[0]) or not title_rows([filled]):
            break
    return end


def _is_full(cells: Sequence[Any]) -> bool:
    """The quickest way to find that all are numbers, or that all are text with no blank."""
    try:
        return all(map(str.strip, cells)) if _first_is_text(cells) else sum(cells, 0.0) is not None
    except (TypeError, OverflowError):
        return False


def _first_is_text(cells: Sequence[Cell]) -> bool:
    return bool(cells) and isinstance(cells[0], str)
