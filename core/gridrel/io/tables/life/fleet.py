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
from gridrel.io.values import Rows, numbers_of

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
    has_failed = _ended_by_now(table, "failed_on", status)
    is_retired = _ended_by_now(table, "retired_on", status)
    return ~(has_failed | is_retired) & (status <= Status.SOUND)


def _ended_by_now(table: Table, name: str, status: Integers) -> Flags:
    has_ended = are_dated(table, name)
    if "in_service" not in table or not has_ended.any():
        return has_ended
    today = decimal_years(np.array([option("as_of")]))
    # Of a date long past, it does not matter whether the day or the month comes first.
    if (by_cell(table.cells(name), rough_year, float)[has_ended] < today - 1).all():
        return has_ended
    end = read_moments(table, ["in_service", "failed_on", "retired_on"])[name]
    if (is_later := decimal_years(end) > today).any():
        problem = f'"{table.headings[name].text}" is after as_of, so that date is not counted'
        table.warn("ends_after_as_of", problem, row=table.row_numbers[int(is_later.argmax())])
    closes = closes_with_register(end, status) & (name == "retired_on")
    return has_ended & ~is_later & ~closes
