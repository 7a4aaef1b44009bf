"""How a column of units, ties or storage is declared, and the columns that they share."""

import math
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, datetime
from typing import Any, Literal, TypeAlias

import numpy as np

from gridrel import checks
from gridrel.errors import UnreadableError
from gridrel.system._names import as_name

Unit: TypeAlias = Literal[
    "MW", "MWh", "hours", "weeks", "days a year", "per year", "fraction", "count",
    "text", "area", "list", "year or date",
    "profile of output", "profile of rates", "profile in MW",
]  # fmt: skip
# A bare year counts for the whole of a study year, and a date from that day on.
YearOrDate: TypeAlias = int | date | None

SERVICE_YEARS = range(1800, 2401)
_NUMBERS = ("MW", "MWh", "hours", "weeks", "days a year", "per year", "fraction", "count")
# As numpy and pandas write a missing value.
_BLANKS = ("None", "nan", "<NA>", "NaT")


@dataclass(frozen=True)
class UnreadDate:
    """A cell such as "TBD" among dates. It stops only a study that asks for a year."""

    shown: str
    column: str
    fix = "enter it as 2030 or 2030-09-01, or leave it blank for no limit"

    @property
    def problem(self) -> str:
        return f"{self.shown} is not a year or a date"


@dataclass(frozen=True)
class Attribute:
    """A column. The constructors, the reader of cells and frames, and the docs all work from it.

    A header names it by its own name, failing that by one of `aliases`, and then by one of `loose`.
    """

    unit: Unit
    description: str
    aliases: str = ""
    loose: str = ""
    _: KW_ONLY
    required: bool = False
    default: float = math.nan  # what stands for a blank number
    assumed: str = ""  # what the user is told where the column is absent
    most: float = math.inf
    by_step: str = ""  # for a profile, the field that takes its values under a load

    @property
    def is_number(self) -> bool:
        return self.unit in _NUMBERS

    @property
    def blank(self) -> Any:
        return self.default if self.is_number else _READERS.get(self.unit, _label)(None)

    def checked(self, values: Any, table: str, name: str) -> Any:
        """Numbers as an array with NaN for a blank; others as a tuple, or None if all are blank."""
        if not self.is_number:
            entries = _entries(values.tolist(), _READERS.get(self.unit, _label), table, name)
            return entries if self.required or any(entries) else None
        known = values if self.required else np.where(np.isnan(values), 0.0, values)
        most = min(self.most, 1.0 if self.unit == "fraction" else sys.float_info.max)
        if self.unit != "count" and known.min() >= 0 and known.max() <= most:
            return values.copy()  # the usual case, in a third of the time
        check = {"fraction": checks.fraction, "count": checks.whole}.get(self.unit)
        (check or checks.non_negative)(known, table, name)
        if self.most < math.inf:
            problem = f"{{}} is above the limit of {self.most:,.0f}; check the unit"
            checks.require(known <= self.most, table, problem, known, column=name, code="too_large")
        return np.rint(values) if self.unit == "count" else values.copy()


def column(attribute: Attribute | Unit, *words: str, **more: Any) -> Any:
    """Declare a field of a table: by an `Attribute`'s arguments, or a shared one and changes."""
    if isinstance(attribute, str):
        return field(metadata={"attribute": Attribute(attribute, *words, **more)})
    return field(metadata={"attribute": replace(attribute, **more)})


def _entries(
    values: Sequence[object], read: Callable[[object], Any], table: str, name: str
) -> tuple[Any, ...]:
    entries: list[Any] = []
    try:
        entries.extend(map(read, values))
    except ValueError as error:
        raise UnreadableError(
            table, str(error), len(entries) + 1, name, code="not_a_date"
        ) from None
    return tuple(entries)


def _label(value: object) -> str:
    if type(value) is str:
        return " ".join(value.split())
    return "" if str(value) in _BLANKS else as_name(value)


def _labels(value: object) -> tuple[str, ...]:
    parts = value if isinstance(value, list | tuple | set) else re.split(r"[,;|]", _label(value))
    names = tuple(filter(None, map(_label, parts)))
    return () if "all" in map(str.casefold, names) else names


def _year_or_date(value: object) -> YearOrDate:
    text = _label(value)
    if not text or isinstance(value, UnreadDate):
        return None
    if text.isdecimal() and int(text) in SERVICE_YEARS:
        return int(text)
    with suppress(ValueError):
        return datetime.fromisoformat(text).date()
    raise ValueError(f'"{text[:40]}" is not a year or a date; enter it as 2030 or 2030-09-01')


_READERS: dict[str, Callable[[object], Any]] = {"list": _labels, "year or date": _year_or_date}

NAME = Attribute(
    "text",
    "What the row is called",
    "unit name, generator name, наименование, название, имя",
    "unit, generator, gen uid, id, unit id, plant, station, component, resource, plant name, "
    "агрегат, блок, элемент",
)
AREA = Attribute(
    "area",
    "The area that it stands in",
    "area name, район, энергорайон",
    "zone, region, зона, регион, узел",
)
CLASS = Attribute("text", "Its group, for accreditation", "resource class, класс")
COUNT = Attribute(
    "count",
    "How many alike the row stands for",
    "unit count, number of units, no of units, no units, nr of units, num units, n units, "
    "number of generators, quantity, qty, кол-во агрегатов, кол-во блоков, число генераторов, "
    "количество, кол-во, число агрегатов, количество агрегатов, число блоков, количество блоков",
    "number, units, n, число, шт",
    default=1,
    assumed="one unit a row",
)
OUTAGE_RATE = Attribute(
    "fraction",
    "The share of the time on forced outage",
    "for, forced outage rate, efor, eford, unavailability, outage probability, "
    "аварийность, коэффициент аварийности, вероятность отказа, вероятность аварии, "
    "коэффициент вынужденного простоя, коэффициент неготовности",
    "q",
)
MTTR = Attribute(
    "hours",
    "The mean time to repair",
    "mean time to repair, repair time, mean repair time, repair hours, "
    "время восстановления, среднее время восстановления, время ремонта",
)
MTTF = Attribute(
    "hours",
    "The mean time to failure",
    "mean time to failure, наработка на отказ, наработка до отказа",
)
FAILURE_RATE = Attribute(
    "per year",
    "Failures a year, in place of `mttf`",
    "failures a year, failures per year, outages a year, outages per year, lambda, λ, "
    "интенсивность отказов, частота отказов, параметр потока отказов",
)
REPAIR_RATE = Attribute(
    "per year",
    "Repairs a year, in place of `mttr`",
    "repairs a year, repairs per year, mu, μ, интенсивность восстановления",
)
ONLINE = Attribute(
    "year or date",
    "The first year, or date, in service",
    "date in, year in, cod, commercial operation, commissioned, commissioning, in service, "
    "operating, first year, built, build year, inbetriebnahme, год ввода, дата ввода",
)
RETIRED = Attribute(
    "year or date",
    "The first year, or date, out of service",
    "date out, year out, retirement, decommissioned, decommissioning, closure, shutdown, "
    "stilllegung, год вывода, дата вывода",
)
LAST_YEAR = Attribute(
    "year or date",
    "The last year, or date, in service, in place of `retired`",
    "last year of service, last year of operation, final year, last day, последний год",
)
SCENARIO = Attribute(
    "list", "The scenarios that hold the row", "scenarios, szenario, сценарий, сценарии"
)
