"""The `candidates` table: rows of units, stores and ties together, each with a cost and a limit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gridrel import checks
from gridrel.diagnostics import note
from gridrel.errors import UnreadableError
from gridrel.io.reader.headers import Header, find_header
from gridrel.io.reader.matching import missing
from gridrel.io.reader.schema import Schema
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.tables.planning import CANDIDATES as OF_UNITS
from gridrel.io.tables.storage import STORAGE, read_storage
from gridrel.io.tables.ties import TIES, read_ties
from gridrel.io.tables.units import read_units
from gridrel.io.values import Range, Rows, as_text, is_missing, shown
from gridrel.system import Candidate, name_key

_OWN = ("cost_per_mw_year", "max_count")
# Only what tells the kinds of row apart. Each kind is then read as its own table is.
CANDIDATES = Schema(
    [
        OF_UNITS["name"],
        OF_UNITS["max_count"],
        # As required, so that a column of "$90" is not ignored. A credit curve may lack it.
        replace(OF_UNITS["cost_per_mw_year"], signs=()),
        *(
            replace(field, required=False, signs=())
            for field in (
                TIES["from"],
                TIES["to"],
                STORAGE["energy"],
                STORAGE["duration"],
            )
        ),
    ]
)
# No hint is to offer a column that means something else. A count may well be the most to build.
_OF_ANY_KIND = Schema(
    [
        field
        for schema in (OF_UNITS, STORAGE, TIES)
        for field in schema.fields
        if field.name != "count"
    ]
)


def read_offer(value: object, argument: str) -> list[Candidate]:
    """A row with `from` is a tie, one with an energy or a duration a store, and others units."""
    rows = used_rows(value, argument)
    header = find_header(rows, argument, CANDIDATES)
    if header is None:
        problem = "has no header; add one with name, capacity, cost and max_count"
        raise UnreadableError(argument, problem, code="no_header")
    table = _whole_table(rows, argument, header)
    for name in ("name", "max_count"):
        if name not in table:
            raise missing(table, _OF_ANY_KIND, name)
    names, most = table.texts("name"), table.numbers("max_count")
    cost = table.numbers("cost_per_mw_year", blank=math.nan)
    with table.locating():
        checks.whole(most, argument, "max_count")
        checks.require(
            ~(cost < 0),
            argument,
            "{} is negative; enter 0 or more",
            cost,
            column="cost_per_mw_year",
            code="negative",
        )
        for row, name in enumerate(names):
            if name_key(name) in map(name_key, names[:row]):
                problem = f"{shown(name)} names two candidates; rename one"
                raise UnreadableError(argument, problem, row + 1, "name", code="repeated_name")
    for name in filter(table.__contains__, _OWN):
        note(argument, "read", f"{shown(table.headings[name].text)} as {name}")
    blocks: dict[int, Any] = {}
    kinds = [_reader_of(table, row) for row in range(len(table))]
    for read in dict.fromkeys(kinds):
        own = [row for row, kind in enumerate(kinds) if kind is read]
        try:
            found = read(_only(table, own), argument)
        except UnreadableError as error:
            if error.code == "missing_column":
                # The column may be there, and filled only for other kinds of row.
                error.problem = error.problem.replace("has no column", "has nothing in a column")
                error.row = table.row_numbers[own[0]]
            raise
        if len(getattr(found, "count", ())) != len(own):
            problem = "needs a capacity, or for a store a power, in every row"
            raise UnreadableError(
                argument, problem, table.row_numbers[own[0]], code="missing_value"
            )
        blocks |= {row: found.select([at]) for at, row in enumerate(own)}
    candidates = [
        Candidate(name, blocks[row], float(cost[row]), int(most[row]), table.row_numbers[row])
        for row, name in enumerate(names)
    ]
    for candidate in candidates:
        if not candidate.size > 0:
            problem = "has no MW; give the size of one block, or delete the row"
            raise UnreadableError(argument, problem, candidate.row, code="no_capacity")
    return candidates


def _whole_table(rows: Rows, argument: str, header: Header) -> Table:
    """A row that is blank only in the columns known here is still a candidate."""
    table = Table(rows, argument, header)
    for row in table.hollow_rows:
        problem = "has no name and no max_count; fill them in, or delete the row"
        raise UnreadableError(argument, problem, row, code="blank")
    return table


def _reader_of(table: Table, row: int) -> Any:
    def has(*names: str) -> bool:
        cells = (table.cells(name)[row] for name in names if name in table)
        return any(not is_missing(cell) and as_text(cell) != "0" for cell in cells)

    return (
        read_ties
        if has("from", "to")
        else read_storage
        if has("energy", "duration")
        else read_units
    )


def _only(table: Table, own: Sequence[int]) -> Range:
    """The range with only those rows and the columns that they fill, each where it stood."""
    numbers = {table.row_numbers[row] for row in own}
    taken = {table.headings[name].position for name in _OWN if name in table}
    filled = {
        position
        for position in range(table.width)
        if position not in taken
        and not all(is_missing(table.cells_at(position)[row]) for row in own)
    }
    return Range(
        [
            cell
            if at in filled and (number < table.first_row_number or number in numbers)
            else None
            for at, cell in enumerate(row)
        ]
        for number, row in enumerate(table.rows, 1)
    )
