"""Which form a table of lives has: ages, intervals or a register. Headers alone do not tell."""

import re
from collections.abc import Sequence

import numpy as np

from gridrel.io.reader.context import option
from gridrel.io.reader.headers import Header, find_header, locate_header, score_of, take_units
from gridrel.io.reader.headings import Heading, recognise
from gridrel.io.reader.matching import unmatched_columns
from gridrel.io.reader.schema import Schema, Strength
from gridrel.io.reader.table import Table
from gridrel.io.reader.unmatched import Unmatched, has_numbers, has_values, labelled
from gridrel.io.tables.life.dates import holds_dates, shows_dates
from gridrel.io.tables.life.schemas import AGES, INTERVALS, REGISTER, UNSURE_ENDS
from gridrel.io.tables.life.status import STATUS_FIELDS
from gridrel.io.tables.life.vocabulary import ENDS, FAILS
from gridrel.io.values import Rows, as_text

_ROWS_SAMPLED = 500


class Sniff:
    """A range's first rows under their headers, before any column has a field."""

    def __init__(self, rows: Rows, argument: str) -> None:
        self.rows, self.argument = rows, argument
        self._found = locate_header(rows, lambda row: (False, score_of(row, AGES)[1]))
        self.row = self._found.row if self._found.is_given and len(rows) > 1 else None
        self.columns: list[Unmatched] = []
        if self.row is not None:
            top = Table(rows[: self.row + _ROWS_SAMPLED], argument, self._bare_header(self.row))
            self.columns = unmatched_columns(top, AGES)

    def having(self, schema: Schema, name: str) -> list[Unmatched]:
        """The columns that would have this field, by name or by a sure sign."""

        def has_it(column: Unmatched) -> bool:
            found = recognise(column.header, schema)
            if found and (found.field.name == name or found.field.name not in STATUS_FIELDS):
                return found.field.name == name
            sign = schema[name].sign_in(column)
            return sign is not None and sign.verdict == "read"

        return list(filter(has_it, self.columns))

    def has_start_dates(self) -> bool:
        return any(map(holds_dates, self.having(REGISTER, "in_service")))

    def form(self) -> tuple[Schema, Sequence[Unmatched]]:
        """The schema, and the two ends of an interval where only their values show them."""
        lower, upper = (self.having(INTERVALS, name) for name in ("lower", "upper"))
        times = [column for column in self.having(AGES, "time") if not shows_dates(column)]
        if self._is_register(times, has_ends=bool(upper) and not all(map(holds_dates, lower))):
            return REGISTER, ()
        is_sure = bool(lower and upper)
        lower, upper = (
            named or [column for column in self.columns if re.search(pattern, column.words)]
            for named, pattern in zip((lower, upper), UNSURE_ENDS, strict=True)
        )
        # Beside an age of its own, only columns with the fields' own names are a row's two ends.
        has_own_names = any(column.words == "lower" for column in lower)
        for column in set(times) - {*lower, *upper}:
            if column.words == "time" or not (has_own_names or column.words == "t"):
                return AGES, ()
        if is_sure:
            return INTERVALS, ()
        if len(lower) == len(upper) == 1 and lower != upper and self._are_ends(*lower, *upper):
            return INTERVALS, (*lower, *upper)
        return AGES, ()

    def header(self, schema: Schema, ends: Sequence[Unmatched] = ()) -> Header | None:
        """The header, in which the content settles what "Failed" and "In service" are."""
        # Where a table may have no header at all, the usual search comes first.
        header = find_header(self.rows, self.argument, schema) if schema.order else None
        if self.row is None or (header and header.row != self.row):
            return header
        if header is None:
            if schema.order and not self.having(schema, schema.order[0]):
                return None
            above = self.rows[: self.row + 1]
            header = find_header(above, self.argument, schema)
            header = header if header and header.row == self.row else self._bare_header(self.row)
            header.first_row, header.units = self._found.first_row, self._found.units
            take_units(header, self.argument)
        taken = {column.position for column in ends}
        header.headings = {at: it for at, it in header.headings.items() if it.position not in taken}
        for name, column in zip(("lower", "upper"), ends, strict=False):
            header.headings[name] = Heading(
                schema[name], column.header, "", Strength.ALIAS, column.position
            )
        for name, heading in list(header.headings.items()):
            column = self.columns[heading.position]
            if not has_values(column):
                continue
            if name in STATUS_FIELDS and holds_dates(column):
                del header.headings[name]
            elif name == "in_service" and not holds_dates(column) and schema.order:
                del header.headings[name]
                as_status = heading._replace(field=schema["censored"], strength=Strength.LOOSE)
                header.headings.setdefault("censored", as_status)
        return header

    def _bare_header(self, row: int) -> Header:
        return Header(row + 1, row=row, titles=[as_text(cell) for cell in self.rows[row]])

    def _is_register(self, times: Sequence[Unmatched], has_ends: bool) -> bool:
        """Where a table has both ages and dates, the option as_of asks for the dates."""
        if not (times or has_ends):
            least = 1 if option("as_of") else 2
            return self.has_start_dates() or sum(map(shows_dates, self.columns)) >= least
        if not option("as_of") or any(column.words == "time" for column in times):
            return False
        others = (column.words for column in self.columns if column not in times)
        return self.has_start_dates() and any(re.search(f"{FAILS}|{ENDS}", at) for at in others)

    def _are_ends(self, first: Unmatched, second: Unmatched) -> bool:
        """Whether a pair such as "Start" and "End" is an interval, not an entry and an exit."""
        if not (has_numbers(first) and has_numbers(second)) or holds_dates(first):
            return False
        if first.words == "time" and second.words.replace(" ", "") != "time2":
            return False
        if statuses := [column for name in STATUS_FIELDS for column in self.having(AGES, name)]:
            return any(map(labelled(r"^(interval|left|3$)"), statuses))
        follow_on = len(first.cells) > 2 and np.array_equal(first.numbers[1:], second.numbers[:-1])
        return follow_on or bool((np.isnan(second.numbers) & ~np.isnan(first.numbers)).any())
