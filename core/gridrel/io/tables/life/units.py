"""The unit of a life. Times are never converted, so the columns of one call must agree on it."""

import re
from fractions import Fraction
from typing import NamedTuple

from gridrel import UnreadableError
from gridrel.arrays import Floats
from gridrel.io.parsing.measures import HOURS, words
from gridrel.io.reader.headers import title_rows
from gridrel.io.reader.headings import Heading
from gridrel.io.reader.plain_columns import PlainColumn
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.values import as_text, shown

_OTHER_UNITS = {
    word: names.split()[0]
    for names in (
        "km км",
        "miles mi mile миль",
        "cycles циклы циклов",
        "kilocycles kcycles",
        "operations ops операций",
        "revolutions revs",
        "starts пусков",
        "seconds sec s сек",
    )
    for word in names.split()
}
_MULTIPLIER = re.compile(r"thousand|million|тыс|млн|\b1(?:0|[ ,]000)+\b|\b10\^\d")
_TIMES = PlainColumn(aliases="time, age, ages, время, возраст")


class Unit(NamedTuple):
    """What a header says of its unit, such that "h" and "Hours" are equal."""

    label: str = ""
    known: frozenset[Fraction | str] = frozenset()

    @property
    def may_be_years(self) -> bool:
        return not self.known or self.known == YEARS.known

    def require_same(self, other: "Unit", argument: str) -> None:
        if self.known and other.known and not self.known & other.known:
            problem = f"its unit differs from that of {other.label}; enter both in one unit"
            raise UnreadableError(
                argument, problem, column=self.label.strip('"'), code="units_differ"
            )


YEARS = Unit("the register's ages, which are years", frozenset([HOURS.sizes["years"]]))


def unit_of(header: str, below: str = "") -> Unit:
    """`below` is what a row of units says. A lone letter counts only at the end: "Life, h"."""
    parts = words(header)
    named = [part for at, part in enumerate(parts, 1) if len(part) > 1 or 1 < at == len(parts)]
    sizes = (HOURS.sizes.get(part) or _OTHER_UNITS.get(part) for part in [*named, below])
    return Unit(shown(header), frozenset(filter(None, sizes)))


def one_unit(table: Table, *names: str) -> Unit:
    """The unit of these columns, which must not differ."""

    def stated(heading: Heading) -> set[Fraction | str]:
        # Such as the 1 of "time1", or the "lower" of "Time (lower)".
        remark = {heading.unit} - {"", "lower", "upper", "from", "to", "start", "end"}
        known = unit_of(heading.text, heading.unit).known
        return {*(known or remark), *_MULTIPLIER.findall(heading.text.casefold())}

    said = [(table.headings[name], stated(table.headings[name])) for name in names if name in table]
    (first, unit), *others = [pair for pair in said if pair[1]] or said
    for other, own in others:
        if own != unit:
            problem = f"its unit differs from that of {shown(first.text)}; enter both in one unit"
            raise table.error("units_differ", problem, column=other.text)
    return unit_of(first.text, first.unit)


class Times(NamedTuple):
    values: Floats
    unit: Unit


def read_times(value: object, argument: str) -> Times:
    rows = used_rows(value, argument)
    above = [" ".join(map(as_text, row)).strip() for row in rows[: title_rows(rows)]]
    header = next(filter(None, reversed(above)), "")
    return Times(_TIMES.run(rows, argument), unit_of(header, header.casefold()))
