"""The table of outage rates by class, for cases that have none of their own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gridrel import UnreadableError, checks
from gridrel.diagnostics import Diagnostic, Option, collect
from gridrel.io.parsing import measures
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.schema import Field, Schema
from gridrel.io.tables import fields
from gridrel.system import listed, name_key

HEADERS = ("class", "outage_rate", "mttr", "unit_size")
_RATES = Schema(
    [
        Field("class", measures.TEXT, "carrier, technology, type, fuel, category", required=True),
        Field("outage_rate", measures.FRACTION, fields.OUTAGE_RATE.aliases, required=True),
        Field("mttr", measures.HOURS, fields.MTTR.aliases),
        Field("unit_size", measures.POWER, "size, unit capacity"),
    ]
)


class Outages(NamedTuple):
    """`rate` is a number, or one for each step."""

    rate: Any
    mttr: float = np.nan
    unit_size: float = 0.0

    @property
    def can_fail(self) -> bool:
        return bool(np.any(self.rate))


NEVER = Outages(0.0)


class RatesNeeded(UnreadableError):
    """`classes` are those that the table of outage rates must have."""

    classes: Sequence[str] = ()


class Rates:
    """It remembers the classes that were asked for, so that one error can list all it lacks."""

    def __init__(self, rows: Any = None) -> None:
        self.is_given = rows is not None
        self._by_key: dict[str, tuple[str, Outages]] = {}
        self._needed: dict[str, str] = {}
        self._optional: dict[str, str] = {}
        with collect() as self._notes:
            if self.is_given:
                self._read(rows)

    def of(self, class_: str) -> Outages:
        self._needed.setdefault(_key(class_), class_)
        return self._found(class_)

    def if_given(self, class_: str) -> Outages:
        """For stores and ties, which never fail unless the table has their class."""
        self._optional.setdefault(_key(class_), class_)
        return self._found(class_)

    def require_all(self, path: str) -> None:
        if lacking := self._lacking(self._needed):
            fix = "give a table of class, outage_rate and mttr as ", Option("outages")
            problem = f"has no outage rates for the classes {listed(lacking)}"
            error = RatesNeeded(path, problem, code="outages_needed", fix=fix)
            if self.is_given:
                error.argument, error.fix = "outages", "add them, with 0 for what never fails"
            error.classes = list(self._needed.values())
            raise error

    def diagnostics(self) -> list[Diagnostic]:
        notes, asked = list(self._notes), self._needed | self._optional
        if lacking := self._lacking(self._optional):
            text = f"stores and ties never fail, since it lacks their classes ({listed(lacking)})"
            notes.append(Diagnostic("outages", "assumed", text, code="assumed"))
        if unused := [name for key, (name, _) in self._by_key.items() if key not in asked]:
            text = f"no row of the case takes its outages from the classes {listed(unused)}"
            notes.append(Diagnostic("outages", "doubt", text, code="unused_class"))
        return notes

    def _found(self, class_: str) -> Outages:
        return self._by_key.get(_key(class_), ("", NEVER))[1]

    def _lacking(self, classes: dict[str, str]) -> list[str]:
        return [name for key, name in classes.items() if key not in self._by_key]

    def _read(self, rows: Any) -> None:
        table = read_table(rows, "outages", _RATES)
        names, rate = table.texts("class"), table.numbers("outage_rate")
        mttr, size = table.numbers("mttr", np.nan), table.numbers("unit_size", 0.0)
        with table.locating():
            checks.fraction(rate, "outages", "outage_rate")
            checks.non_negative(np.nan_to_num(mttr), "outages", "mttr")
            checks.non_negative(size, "outages", "unit_size")
            for row, name in enumerate(names):
                if _key(name) in self._by_key:
                    problem = f'"{name}" comes again; keep one row for each class'
                    raise UnreadableError("outages", problem, row + 1, "class", code="repeated")
                outages = Outages(rate.item(row), mttr.item(row), size.item(row))
                self._by_key[_key(name)] = name, outages


def _key(class_: str) -> str:
    """In the list that we write, an apostrophe keeps a name such as =gas from being a formula."""
    return name_key(class_).replace("'", "")
