"""What the tables of units, ties and stores have in common. Each field of one is a column."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from functools import cache
from inspect import Parameter, Signature, signature
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, cast

import numpy as np

from gridrel import checks
from gridrel.arrays import HOURS_PER_YEAR, Chosen, Flags, Floats, Integers
from gridrel.diagnostics import Fix
from gridrel.errors import OutOfRangeError, UnreadableError
from gridrel.results import Column, Result
from gridrel.system._frames import reader
from gridrel.system._load import Load
from gridrel.system._profiles import Profile
from gridrel.system._schema import Attribute, UnreadDate, YearOrDate
from gridrel.system._service import warn_of_dates, warn_of_scenarios

if TYPE_CHECKING:
    import pandas as pd

_Table = TypeVar("_Table", bound="type[Rows]")
_Function = TypeVar("_Function")
# mypy takes a class for unhashable, so `cache` must not hide the function's own signature.
_once = cast("Callable[[_Function], _Function]", cache)


class Given(dict[str, Any]):
    """The columns that a constructor was given. A column of numbers that it was not is all NaN."""

    def __init__(self, table: str, rows: int) -> None:
        self.table, self.rows = table, rows

    def __missing__(self, name: str) -> Floats:
        return np.full(self.rows, np.nan)

    def filled(self, name: str, default: Floats | float) -> Floats:
        if name not in self:
            return np.full(self.rows, default, np.float64)
        return np.where(np.isnan(self[name]), default, self[name])

    def has_text(self, name: str) -> Flags:
        return np.array(self[name]) != "" if self.get(name) else np.zeros(self.rows, bool)

    def need(self, name: str, holds: Flags, problem: str) -> None:
        """Refuse the first row where a value is lacking."""
        error = UnreadableError
        checks.require(holds, self.table, problem, column=name, error=error, code="missing_value")

    def agree(self, name: str, holds: Flags, problem: str, *values: Floats) -> None:
        """Refuse the first row where a value is at odds with another."""
        checks.require(holds, self.table, problem, *values, column=name, code="inconsistent")

    def derive_outages(self, is_needed: Flags) -> None:
        """Fill `outage_rate` and `mttr` from the mean times or rates, where a row needs them."""
        has_times = not self.keys().isdisjoint(["mttf", "failure_rate", "repair_rate"])
        if not has_times and not np.isnan(self["outage_rate"]).any():
            return
        with np.errstate(all="ignore"):
            mttr = self.filled("mttr", HOURS_PER_YEAR / self["repair_rate"])
            mttf = self.filled("mttf", HOURS_PER_YEAR / self["failure_rate"])
            from_times = np.where((mttr == 0) | (mttf == np.inf), 0.0, 1 / (1 + mttf / mttr))
            rate = self.filled("outage_rate", np.where(is_needed, from_times, 0.0))
            mttr = np.where(np.isnan(mttr), mttf * rate / (1 - rate), mttr)
        problem = "has no outage rate; enter it (0 for a unit that never fails), or mttf and mttr"
        self.need("outage_rate", ~np.isnan(rate), problem)
        self.update(outage_rate=rate, mttr=np.where(np.isinf(mttr), np.nan, mttr))


@dataclass(frozen=True, eq=False, init=False)
class Rows(Result):
    """A subclass declares its columns with `column`, and derives what one says of another.

    A column of text is None if it is blank throughout. One declared as an `InitVar` is an input
    that is not kept. A profile's values go in its `by_step` field under a load.
    """

    table: ClassVar[str]  # its name in a message
    if TYPE_CHECKING:
        count: Integers
        online: tuple[YearOrDate, ...] | None
        retired: tuple[YearOrDate, ...] | None
        scenario: tuple[tuple[str, ...], ...] | None
    # The load's columns that the values by step were taken from, by their headers.
    _profiles_met = cast(Mapping[str, Profile], {})
    # For each row, any date of service that could not be read.
    _unread_dates: tuple[UnreadDate | None, ...] | None = field(default=None, repr=False)

    @classmethod
    def schema(cls) -> dict[str, Attribute]:
        """Each column by its header, which lacks the underscore of `class_` and `from_`."""
        return _schema(cls)

    @classmethod
    def of_columns(cls, columns: Mapping[str, Any]) -> Self:
        """From columns by their headers."""
        keywords = {name.rstrip("_"): name for name in cls.__dataclass_fields__}
        return cls(**{keywords[header]: values for header, values in columns.items()})

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """From a frame, which is read just as the same cells in a sheet are."""
        rows: Self = reader().read_rows(frame, cls)
        return rows

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rows of all the parts, in order. With no parts, a table with no rows."""
        rows = object.__new__(cls)
        for name, _, attribute in _kept(cls):
            columns = [getattr(part, name) for part in parts]
            if attribute and attribute.is_number:
                none = np.zeros(0, np.int64 if attribute.unit == "count" else np.float64)
                vars(rows)[name] = np.concatenate([none, *columns])
            elif any(columns) or (attribute and attribute.required):
                blanks = ((attribute and attribute.blank,) * len(part.count) for part in parts)
                vars(rows)[name] = tuple(chain(*(a or b for a, b in zip(columns, blanks))))  # noqa: B905
            else:
                vars(rows)[name] = None
        met = [part._profiles_met for part in parts if part.profile_names]  # noqa: SLF001
        merged = {header: profile for some in met for header, profile in some.items()}
        is_one_load = all(some and _are_among(some, merged) for some in met)
        return rows.changed(_profiles_met=merged if is_one_load else {})

    def changed(self, **columns: Column | None) -> Self:
        """With some columns replaced, unchecked."""
        rows = copy(self)
        vars(rows).update(columns)
        return rows

    def undated(self) -> Self:
        """With every row in service in every year and scenario."""
        return self.changed(online=None, retired=None, scenario=None, _unread_dates=None)

    def require_dates(self) -> None:
        """For a study of a year."""
        for row, cell in enumerate(self._unread_dates or (), 1):
            if cell:
                raise UnreadableError(
                    self.table, cell.problem, row, cell.column, code="not_a_date", fix=cell.fix
                )

    def naming(self, column: str, profiles: tuple[str, ...]) -> Self:
        """With other profiles in that column, whose values the next load gives."""
        return self.changed(**{column: profiles}, _profiles_met={})

    def select(self, rows: Chosen) -> Self:
        chosen: dict[str, Column] = {}
        for name, _, _ in _kept(type(self)):
            column = getattr(self, name)
            if isinstance(column, tuple):
                chosen[name] = tuple(column[row] for row in np.arange(len(column))[rows])
            elif column is not None:
                chosen[name] = column[rows]
        return self.changed(**chosen)

    def table_columns(self) -> dict[str, Column]:
        schema = self.schema()
        return {
            name: tuple(map(", ".join, column)) if schema[name].unit == "list" else column
            for name, column in super().table_columns().items()
            if name in schema
        }

    @property
    def size(self) -> Floats:
        """The MW of each row."""
        raise NotImplementedError

    @property
    def profile_names(self) -> list[str]:
        """The columns of the load table that its rows name."""
        return list(filter(None, dict.fromkeys(chain(*self._profile_columns().values()))))

    @property
    def output_shares(self) -> list[tuple[str, Floats | None]]:
        """Each row's profile of output, if any row has one: its name, and its shares by step."""
        for column, names in self._profile_columns().items():
            if (attribute := self.schema()[column]).unit == "profile of output":
                return list(zip(names, getattr(self, attribute.by_step), strict=True))
        return []

    def refuse_profiles(self, argument: str, reason: str, fix: Fix = "") -> None:
        """`reason` ends the sentence 'names a profile, but ...'."""
        for column, names in self._profile_columns().items():
            for name in filter(None, names):
                problem = f'names "{name}", but {reason}'
                raise UnreadableError(
                    argument, problem, column=column, code="profile_not_usable", fix=fix
                )

    def under(self, load: Load) -> Self:
        """With the values of the profiles that it names.

        It, and any part of it, stays as it is while the load holds the profiles that it last met.
        """
        if self.online or self.retired or self.scenario:
            warn_of_dates(self, load.timeline)
            warn_of_scenarios(self)
        named, profiles, steps = self._profile_columns(), load.profiles, len(load.timeline)
        if not named or (self._profiles_met and _are_among(self._profiles_met, profiles.by_header)):
            return self
        values, met = {}, dict[str, Profile]()
        for column, names in named.items():
            attribute = self.schema()[column]
            if attribute.unit == "profile in MW":
                values[attribute.by_step] = profiles.megawatts(names, self.table, column, steps)
            else:
                size = self.size if attribute.unit == "profile of output" else None
                values[attribute.by_step] = profiles.shares(names, self.table, column, steps, size)
            met |= profiles.named(names)
        return self.changed(**values, _profiles_met=met)

    def _profile_columns(self) -> dict[str, tuple[str, ...]]:
        columns = (name for name, attribute in self.schema().items() if attribute.by_step)
        return {name: names for name in columns if (names := getattr(self, name))}

    def _build(self, **inputs: Any) -> None:
        """Check each column by its unit, derive the rest, and fill the blanks."""
        schema, arrays = self.schema(), {}
        for keyword, values in inputs.items():
            name = keyword.rstrip("_")
            if name not in schema or keyword not in self.__dataclass_fields__:
                raise TypeError(f"{type(self).__name__}() has no column {keyword!r}")
            if schema[name].is_number and (values is not None or schema[name].required):
                arrays[name] = checks.floats(values, self.table, name)
            elif values is not None:
                is_one = isinstance(values, str) or not np.iterable(values)
                arrays[name] = np.fromiter([values] if is_one else values, object)
        columns = checks.same_length(self.table, **arrays)
        given = Given(self.table, len(columns[0]))
        for name, values in zip(arrays, columns, strict=True):
            given[name] = schema[name].checked(values, self.table, name)
            if schema[name].unit == "year or date" and UnreadDate in map(type, values):
                unread = zip(values, given.get("_unread_dates") or repeat(None), strict=False)
                given["_unread_dates"] = tuple(a if type(a) is UnreadDate else b for a, b in unread)
        _derive_retirement(given)
        self._derive(given)
        for keyword, name, attribute in _kept(type(self)):
            column = given.get(name)
            if attribute and attribute.is_number:
                if column is None or not math.isnan(attribute.default):
                    column = given.filled(name, attribute.default)
                column = column.astype(np.int64) if attribute.unit == "count" else column
                column.flags.writeable = False
            vars(self)[keyword] = column

    def _derive(self, given: Given) -> None:
        raise NotImplementedError


def with_keywords(*, show_defaults: bool = False) -> Any:
    """Let `help` and `inspect` show each column as a keyword of a table's constructor."""

    def sign(table: _Table) -> _Table:
        _, *leading, _ = signature(table.__init__).parameters.values()
        taken, schema = {parameter.name for parameter in leading}, table.schema()
        for name in table.__dataclass_fields__:
            if name not in taken and (attribute := schema.get(name.rstrip("_"))):
                default = attribute.default if show_defaults and attribute.is_number else None
                leading.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default))
        table.__signature__ = Signature(leading)  # type: ignore[attr-defined]
        return table

    return sign


@_once
def _schema(table: type[Rows]) -> dict[str, Attribute]:
    declared = table.__dataclass_fields__.values()
    return {one.name.rstrip("_"): one.metadata["attribute"] for one in declared if one.metadata}


@_once
def _kept(table: type[Rows]) -> list[tuple[str, str, Attribute | None]]:
    """Each field's name, its header, and its column if it is one."""
    names = [declared.name for declared in fields(table)]
    return [(name, name.rstrip("_"), table.schema().get(name.rstrip("_"))) for name in names]


def _are_among(profiles: Mapping[str, Profile], others: Mapping[str, Profile]) -> bool:
    return all(others.get(header) is profile for header, profile in profiles.items())


def _derive_retirement(given: Given) -> None:
    if not (given.get("retired") or given.get("last_year")):
        return
    blanks, ends = (None,) * given.rows, []
    columns = (given.get(name) or blanks for name in ("online", "retired", "last_year"))
    for row, (start, end, last) in enumerate(zip(*columns, strict=True), 1):
        after = last + timedelta(days=1) if isinstance(last, date) else last and last + 1
        if end and after and _is_before(end, last):
            problem = f"{last} is after the retirement in {end}; correct one, or leave one blank"
            raise OutOfRangeError(given.table, problem, row, "last_year", code="inconsistent")
        ends.append(after or end)
        if start and ends[-1] and _is_before(end or last, start):
            problem = f"{end or last} is before the row comes online in {start}; correct one"
            column = "retired" if end else "last_year"
            raise OutOfRangeError(given.table, problem, row, column, code="retired_before_online")
    given["retired"] = tuple(ends)


def _is_before(first: YearOrDate, second: YearOrDate) -> bool:
    """Beside a bare year, only the year of a date counts."""
    if isinstance(first, date) and isinstance(second, date):
        return first < second
    years = [when.year if isinstance(when, date) else when or 0 for when in (first, second)]
    return years[0] < years[1]
