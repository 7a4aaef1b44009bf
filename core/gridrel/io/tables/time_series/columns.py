"""A column of a table of steps, and what its cells and its header say of it."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple
from unicodedata import normalize

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.diagnostics import Fix
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import KNOWN_UNITS, unit_key
from gridrel.io.parsing.timestamps import is_date
from gridrel.io.reader.headers import is_number, locate_header, score_of, value_positions
from gridrel.io.reader.headings import Heading, recognise
from gridrel.io.reader.schema import Field
from gridrel.io.reader.table import Table
from gridrel.io.reader.unmatched import Unmatched
from gridrel.io.tables.time_series.vocabulary import (
    CALENDAR,
    LOAD,
    SAYS_LENGTH,
    SAYS_TIME,
    STEPS,
)
from gridrel.io.values import (
    Cell,
    Rows,
    as_text,
    is_blank,
    is_missing,
    refuse_error,
    shown,
)

_ANY_VALUE = Field("value")
_CELLS_SAMPLED, _MOST_SETTINGS = 8, 100
# Such as HE07, or 02X for the hour that is repeated in autumn.
_NUMBERED = re.compile(
    r"(?i)(?:h[ebr]?|hour|t|s?p|period)?[ _]?(\d{1,7})(?:[.,]0+)? ?(?:[*xab]|dst)?"
)


class Labels(NamedTuple):
    """`code` is each row's place among `names`, which come in order of first mention."""

    names: list[str]
    code: Integers


class Column(Unmatched):
    """A column whose meaning is yet to be found. Most questions look only at a sample of it."""

    @cached_property
    def sample(self) -> list[Cell]:
        cells = self.cells
        # A prime stride does not fall in step with the days.
        stride = 1 if len(cells) < 30 else next(p for p in (1009, 101, 11, 5) if 4 * p < len(cells))
        spread = cells[_CELLS_SAMPLED::stride]
        picked = [*cells[:_CELLS_SAMPLED], *spread[:: len(spread) // _CELLS_SAMPLED or 1]]
        filled = [cell for cell in picked if type(cell) is float or not is_missing(cell)]
        return filled or [cell for cell in dict.fromkeys(cells) if not is_missing(cell)][:20]

    @cached_property
    def kind(self) -> Literal["empty", "numbers", "times", "text"]:
        sample = self.sample
        if not sample:
            return "empty"
        if set(map(type, sample)) == {float} or 2 * sum(map(is_number, sample)) >= len(sample):
            return "numbers"
        return "times" if 2 * sum(map(is_date, sample)) >= len(sample) else "text"

    @cached_property
    def named(self) -> Heading | None:
        """The field that its header names."""
        found = recognise(self.header, STEPS)
        return found and found._replace(position=self.position)

    @property
    def field(self) -> str:
        return self.named.field.name if self.named else ""

    @cached_property
    def calendar_part(self) -> str:
        if not self.words:
            return ""
        part = next((part for part, words in CALENDAR.items() if words.fullmatch(self.words)), "")
        # MO is also a state, and Min the least of some loads.
        most = 2200 if part == "year" else 366 if part != "minute" else 1e6
        return part if part and (self.kind != "numbers" or self.is_whole(0, most)) else ""

    @cached_property
    def says_time(self) -> bool:
        if not SAYS_TIME.search(self.words) or SAYS_LENGTH.search(self.words):
            return False
        is_irrelevant = self.is_irrelevant and not self.words.endswith((" index", " id"))
        return not (is_irrelevant or self.calendar_part) and self.field in ("", "time", "date")

    @cached_property
    def _whole_sample(self) -> list[float] | None:
        if not any(_whole(cell) >= 0 for cell in self.sample[:2]):
            return None
        found = [number for cell in self.sample if (number := _whole(cell)) >= 0]
        return found if found and len(found) >= 0.8 * len(self.sample) else None

    @property
    def seems_whole(self) -> bool:
        return self._whole_sample is not None

    @cached_property
    def whole(self) -> Floats | None:
        """Its numbers, if they are whole and not negative. NaN stands for any other cell."""
        if self._whole_sample is None:
            return None
        if set(map(type, self.cells)) <= {float, int}:
            return np.where((self.numbers >= 0) & (self.numbers % 1 == 0), self.numbers, np.nan)
        numbers = {cell: _whole(cell) for cell in set(self.cells)}
        return np.fromiter(map(numbers.__getitem__, self.cells), np.float64, len(self.cells))

    def is_whole(self, least: float, most: float) -> bool:
        """Whether it holds whole numbers within these bounds. The sample spares most the work."""
        if self.sample and _whole(self.sample[0]) > most:
            return False
        sample = self._whole_sample
        if sample is None or min(sample) < least or max(sample) > most or self.whole is None:
            return False
        return bool(least <= np.nanmin(self.whole) and np.nanmax(self.whole) <= most)

    @cached_property
    def as_labels(self) -> Labels:
        """Labels match whatever their case and spacing."""
        codes: dict[str, int] = {}
        names: list[str] = []
        by_cell = {}
        for cell in dict.fromkeys(self.cells):
            text = normalize("NFC", as_text(cell))
            by_cell[cell] = codes.setdefault(text.casefold(), len(codes))
            if len(codes) > len(names):
                names.append(text)
        return Labels(names, np.fromiter(map(by_cell.__getitem__, self.cells), np.int64))

    @cached_property
    def is_setting(self) -> bool:
        """Whether it has a few entries at the top and none below, as GenX keeps its settings."""
        cells = self.cells
        below = min(max(len(cells) // 2, 1), _MOST_SETTINGS)
        return len(cells) > 2 and is_blank(cells[-1]) and all(map(is_blank, set(cells[below:])))

    def not_a_time(self, at: int, fix: Fix) -> UnreadableError:
        cell = self.cells[at]
        problem = "is blank" if is_blank(cell) else f"{shown(cell)} is not a date or time"
        return self.error("not_a_date", problem, at, ("enter it as 2030-01-31 18:00", fix))


def read_columns(
    rows: Rows, argument: str, are_labels: Callable[[Sequence[Cell], int], bool]
) -> tuple[Table, list[Column]]:
    """The table, with no fields as yet, and those of its columns that hold anything."""
    header = locate_header(rows, lambda row: score_of(row, STEPS), are_labels)
    if header.first_row == len(rows) and not header.is_given:
        raise UnreadableError(argument, "has no numbers; point it at the load", code="no_numbers")
    for position, cell in enumerate(rows[header.row] if header.is_given else (), 1):
        refuse_error(cell, argument, header.row + 1, position)
    header.units = [unit if unit_key(unit) in KNOWN_UNITS else "" for unit in header.units]
    # So that a row of totals or of averages is known by the numbers above it.
    values = value_positions(rows, header.row)
    found = {at: recognise(header.title(at), STEPS) for at in values}
    main = ([at for at, heading in found.items() if heading and heading.field is LOAD] or values)[
        -1
    ]
    for at in values:
        field = LOAD if at == main else _ANY_VALUE
        header.headings[str(at)] = Heading(field, header.title(at), position=at)
    table = Table(rows, argument, header)
    columns = [
        Column(table, at, header.title(at), STEPS.irrelevant_headers) for at in range(table.width)
    ]
    return table, [
        column for column in columns if column.header or column.kind != "empty"
    ] or columns


def _whole(cell: Cell) -> float:
    if type(cell) is float:
        return cell if cell >= 0 and cell.is_integer() else np.nan
    text = cell if isinstance(cell, str) else as_text(cell)
    if text.isdecimal() and len(text) < 8:
        return float(text)
    found = _NUMBERED.fullmatch(text.strip())
    return float(found[1]) if found else np.nan
