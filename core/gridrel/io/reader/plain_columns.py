"""Arguments that are plain numbers in a column, a row or a block, read as a table is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import note
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import PLAIN, Measure, phrase
from gridrel.io.parsing.numbers import counts_up, looks_numeric, read_number
from gridrel.io.reader.headers import Header, check_titles, find_header, title_rows
from gridrel.io.reader.headings import any_heading, names_field
from gridrel.io.reader.hints import leave_out, listing
from gridrel.io.reader.matching import record, settle
from gridrel.io.reader.schema import Field, Schema
from gridrel.io.reader.table import Table, read_as_column, used_rows
from gridrel.io.values import Cell, Rows, as_columns, as_text, error_in, is_blank, numbers_of, shown


@dataclass(frozen=True)
class PlainColumn:
    """Any header will do. Among other numbers, it is the argument's name or one of `aliases`.

    If `is_ordered`, a number's place tells its step, so a blank row is a gap.
    """

    measure: Measure = PLAIN
    aliases: str = ""
    is_ordered: bool = False
    beside: tuple[Field, ...] = ()  # what must not be ignored next to it

    def run(self, value: object, argument: str) -> Floats:
        """One number, or a column or row of them, as a 1-D array."""
        block = self.block(value, argument)
        if 1 not in block.shape:
            problem = f'has {block.shape[1]} columns of numbers; give one, or head it "{argument}"'
            raise UnreadableError(argument, problem, code="ambiguous_column")
        return block.ravel()

    def block(self, value: object, argument: str) -> Floats:
        """The numbers as a 2-D array."""
        rows = used_rows(value, argument)
        if (numbers := numbers_of(rows)) is not None:
            note(argument, "read", f"a column of {len(rows):,} numbers")
            return numbers[:, None].copy()
        if len(rows) == 1 and len(rows[0]) > 1:
            return read_as_column(self.block, rows[0], argument).T
        if len(rows) == 1 and type(cell := rows[0][0]) in (float, int):
            return np.array([[read_number(cell, argument)]])
        schema = _schema(self, argument)
        header = _header(rows, argument, schema)
        table = Table(rows, argument, header)
        if header.is_given:
            table = settle(table, schema)
            record(table, schema)
        else:
            _refuse_other_fields(table, self.beside)
            _record_block(table)
        if self.is_ordered and (gap := table.first_gap(from_header=False)):
            raise UnreadableError(
                argument, "is blank; enter a number or delete the row", gap, code="gap"
            )
        return np.column_stack([table.numbers(name) for name in header.headings])


@lru_cache
def _schema(plain: PlainColumn, argument: str) -> Schema:
    return Schema([Field(argument, plain.measure, plain.aliases, required=True), *plain.beside])


def _refuse_other_fields(table: Table, fields: Sequence[Field]) -> None:
    for heading, field in product(table.headings.values(), fields):
        words = phrase(heading.text)
        if names_field(heading.text, field) or any(
            re.search(at.words, words) for at in field.signs
        ):
            problem = f"may be the {field.name}, and {field.refusal}"
            fix = leave_out(table.argument, heading.text, heading.position)
            raise table.error("unusable_column", problem, fix, heading.text)


def _record_block(table: Table) -> None:
    read = {heading.position: heading for heading in table.headings.values()}
    labels = [shown(heading.text) for heading in read.values() if heading.text]
    under = f" under {listing(labels)}" if labels else ""
    if any(heading.size != 1 for heading in read.values()):
        under += ", converted"
    note(table.argument, "read", f"{len(table) * len(read):,} numbers{under}")
    others = (at for at in range(table.width) if at not in read)
    if passed := [
        f"column {at + 1}" for at in others if not all(map(is_blank, table.cells_at(at)))
    ]:
        note(table.argument, "passed_over", f"{listing(passed)}, with no numbers")


def _header(rows: Rows, argument: str, schema: Schema) -> Header:
    first_row = title_rows(rows)
    columns = as_columns(rows[first_row:])
    numeric = [at for at, cells in enumerate(columns) if any(map(looks_numeric, cells))]
    above = as_columns(rows[:first_row])
    texts = dict(enumerate(" ".join(map(as_text, cells)).strip() for cells in above))
    # One name over several columns of numbers is the title of a block.
    if len(numeric) < 2 or all(texts.get(at) for at in numeric):
        named = _named(rows[: first_row + 1], argument, schema)
        if named and (
            named.headings[argument].position in numeric or _is_wide(rows[named.first_row - 1])
        ):
            return named
    used = [at for at, cells in enumerate(columns) if at in numeric or any(map(error_in, cells))]
    used = used or [at for at, cells in enumerate(columns) if not all(map(is_blank, cells))]
    if not used:
        raise UnreadableError(argument, "has no numbers; point it at the data", code="no_numbers")
    if len(used) == 1 < sum(map(bool, texts.values())) and counts_up(columns[used[0]][:50]):
        problem = f'may number the rows; head the column that is meant "{argument}"'
        raise UnreadableError(argument, problem, column=used[0] + 1, code="unsure_column")
    header = Header(first_row, is_given=False)
    for at in range(used[0], used[-1] + 1):
        heading = any_heading(schema[argument], texts.get(at, ""), at)
        if heading.has_unknown_unit:
            problem = f"its unit is not known; use {heading.field.measure.advice}"
            raise UnreadableError(argument, problem, column=heading.text, code="wrong_unit")
        label = heading.text or (f"column {at + 1}" if len(columns) > 1 else "")
        header.headings[str(at)] = heading._replace(text=label)
    check_titles(rows[:first_row], header, argument)
    _check_one_unit(header, argument)
    return header


def _named(rows: Rows, argument: str, schema: Schema) -> Header | None:
    """The header that names the argument. A title may do so too, and is then no header."""
    header = find_header(rows, argument, schema)
    below = rows[header.first_row : -1] if header else []
    is_named = header is not None and argument in header.headings
    return header if is_named and not any(map(_is_wide, below)) else None


def _is_wide(row: Sequence[Cell]) -> bool:
    return sum(not is_blank(cell) for cell in row) > 1


def _check_one_unit(header: Header, argument: str) -> None:
    """A unit over the first column alone may be meant for the whole block."""
    converted = [heading for heading in header.headings.values() if heading.size != 1]
    if converted and not all(heading.unit for heading in header.headings.values()):
        problem = "names a unit; put one in each column's own header"
        raise UnreadableError(argument, problem, column=converted[0].text, code="unit_in_title")
