"""The columns of life data that only label its rows: each unit's name, and its group."""

import re
from collections.abc import Sequence

from gridrel import UnreadableError
from gridrel.io.parsing.measures import TEXT, phrase
from gridrel.io.reader.context import option
from gridrel.io.reader.headers import Header
from gridrel.io.reader.headings import Heading
from gridrel.io.reader.hints import listing
from gridrel.io.reader.matching import unmatched_columns
from gridrel.io.reader.schema import Field, Strength
from gridrel.io.reader.table import Table
from gridrel.io.tables.life.schemas import REGISTER
from gridrel.io.tables.life.vocabulary import IDENTIFIES
from gridrel.io.values import as_text, shown

_GROUP = Field("group", TEXT)


def with_group(header: Header | None, argument: str) -> Header | None:
    """The column that `by` names is the group, whatever it might be taken for."""
    if not (by := option("by")):
        return header
    titles = header.titles if header else []
    positions = [at for at, title in enumerate(titles) if phrase(title) == phrase(by)]
    if header is None or len(positions) != 1:
        headers = listing([shown(title) for title in titles if title], "or", most=20)
        problem = f"has {len(positions) or 'no'} columns headed {shown(by)}"
        fix = f"set by to one of {headers}" if headers else "take in the row of headers"
        raise UnreadableError(argument, problem, code="missing_column", fix=fix)
    for name, heading in list(header.headings.items()):
        if heading.position in positions and heading.loose:
            del header.headings[name]
    header.headings["group"] = Heading(_GROUP, titles[positions[0]], "", Strength.OWN, positions[0])
    return header


def groups_in(table: Table) -> list[str] | None:
    """Spellings that differ only in case are one group."""
    if "group" not in table:
        return None
    spellings: dict[str, str] = {}
    return [spellings.setdefault(text.casefold(), text) for text in table.texts("group")]


def names_in(table: Table) -> Sequence[str] | None:
    """The first column that is headed as a name, and in which at least half the cells differ."""
    for column in unmatched_columns(table, REGISTER):
        if re.search(IDENTIFIES, column.words) and 2 * len(column.distinct) >= max(len(table), 3):
            return [*map(as_text, column.cells)]
    return None


def warn_of_repeats(table: Table) -> None:
    """As when a list of failures is pasted under a register. A successor has a later start."""
    names = names_in(table) or ()
    if len(set(names)) == len(names):
        return
    first_rows: dict[object, int] = {}
    units = zip(names, table.cells("in_service"), strict=True)
    for row, (name, start) in zip(table.row_numbers, units, strict=True):
        if name and (first := first_rows.setdefault((name, start), row)) != row:
            problem = f"{shown(name)} is also on row {first}, so it counts as two units"
            table.warn("unit_repeats", problem, "keep one row for each unit", row)
            return
