"""The `fleet` of a forecast: the units in service, by their ages or by a register's dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.checks import non_negative, whole
from gridrel.diagnostics import note
from gridrel.equipment import ages_in_service, decimal_years
from gridrel.io.parsing.numbers import looks_numeric
from gridrel.io.reader.context import option
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.schema import Field, Schema, Sign
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.tables.counts import read_counts
from gridrel.io.tables.life import fields
from gridrel.io.tables.life.columns import by_cell, refuse_calendar_years, refuse_units_without
from gridrel.io.tables.life.dates import read_moments, rough_year
from gridrel.io.tables.life.form import Sniff
from gridrel.io.tables.life.labels import groups_in, names_in, with_group
from gridrel.io.tables.life.outcomes import are_dated
from gridrel.io.tables.life.register import closes_with_register, no_as_of
from gridrel.io.tables.life.status import Status, read_status
from gridrel.io.tables.life.status_signs import mentions_outcomes
from gridrel.io.tables.life.units import YEARS, Times, Unit, one_unit, read_times
from gridrel.io.tables.life.vocabulary import IRRELEVANT
from gridrel.io.values import Rows, numbers_of, shown

_ENDS = ("failed_on", "retired_on")
_AGE = replace(
    fields.TIME,
    name="age",
    aliases="ages, current age, age now, возраст",
    loose="time, hours, years, operating hours, running hours, time in service, наработка",
)
_OTHERS: list[Field] = [
    fields.COUNT,
    fields.FAILED_ON,
    fields.RETIRED_ON,
    replace(
        fields.FAILED,
        default="every unit is in service",
        signs=[Sign(fields.STATUS_WORDS, mentions_outcomes, "read")],
        fits=mentions_outcomes,
    ),
    fields.CENSORED,
    fields.OUTCOME,
]
FLEET = Schema([_AGE, *_OTHERS], ("age", "count"), fallback="age", irrelevant=IRRELEVANT)
_BY_DATES = Schema([replace(fields.IN_SERVICE, required=True), *_OTHERS], irrelevant=IRRELEVANT)


@dataclass(frozen=True)
class InService:
    age: Floats
    count: Floats
    unit: Unit
    is_register: bool
    names: Sequence[str] | None
    groups: Sequence[str] | None


def read_fleet(value: Rows, argument: str) -> InService:
    rows = used_rows(value, argument)
    if len(rows) == 1 and len(rows[0]) > 2 and all(map(looks_numeric, rows[0])):
        rows = used_rows(list(rows[0]), argument)
    sniff = Sniff(rows, argument)
    is_register = _is_register(sniff)
    schema = _BY_DATES if is_register else FLEET
    table = read_table(rows, argument, schema, with_group(sniff.header(schema), argument))
    refuse_units_without(table, "in_service" if is_register else "age", "enter it, or drop the row")
    if is_register and option("as_of") is None:
        raise no_as_of(argument)
    remains, count = _remaining(table), read_counts(table)
    if is_register:
        start = read_moments(table, ["in_service"])["in_service"]
        with table.locating():
            age = ages_in_service(start, option("as_of"))
    else:
        age = table.numbers("age")
        refuse_calendar_years(table, "age", age)
    with table.locating():
        age = non_negative(age, argument, "age")
        count = whole(count, argument, "count") * remains
    text = f"{count.sum():,.0f} in service"
    if not remains.all():
        text += f"; {np.sum(~remains):,} rows that failed or were retired are left out"
    note(argument, "read", text)
    unit = YEARS if is_register else one_unit(table, "age")
    return InService(age, count, unit, is_register, names_in(table), groups_in(table))


def read_ages_or_fleet(value: Rows, argument: str) -> Times | InService:
    """A register is a fleet, and so is a table that says each unit's group."""
    rows = used_rows(value, argument)
    sniff = None if numbers_of(rows) is not None or len(rows) == 1 else Sniff(rows, argument)
    is_fleet = sniff and (_is_register(sniff) or (option("by") and len(sniff.columns) > 1))
    return (read_fleet if is_fleet else read_times)(rows, argument)


def _is_register(sniff: Sniff) -> bool:
    return sniff.has_start_dates() and not sniff.having(FLEET, "age")


def _remaining(table: Table) -> Flags:
    status = read_status(table, is_for_fleet=True)
    status = np.full(len(table), Status.UNKNOWN) if status is None else status
    has_ended = {name: are_dated(table, name) for name in _ENDS if name in table}
    if "in_service" in table:
        has_ended = _by_as_of(table, has_ended, status)
    return ~np.any([*has_ended.values()], axis=0) & (status <= Status.SOUND)


def _by_as_of(table: Table, has_ended: dict[str, Flags], status: Integers) -> dict[str, Flags]:
    """Without the ends that are still to come, and those that merely close the register."""
    today = decimal_years(np.array([option("as_of")]))
    # Of a date long past, it does not matter whether the day or the month comes first.
    years = (by_cell(table.cells(name), rough_year, float)[at] for name, at in has_ended.items())
    if all((year < today - 1).all() for year in years):
        return has_ended
    ends, kept = read_moments(table, ["in_service", *_ENDS]), {}
    for name, is_dated in has_ended.items():
        if (is_later := decimal_years(ends[name]) > today).any():
            header = shown(table.headings[name].text)
            problem = f"{header} is after as_of, so that date is not counted"
            table.warn("ends_after_as_of", problem, row=table.row_numbers[int(is_later.argmax())])
        kept[name] = is_dated & ~is_later
    if "retired_on" in kept:
        kept["retired_on"] &= ~closes_with_register(ends["retired_on"], status)
    return kept
