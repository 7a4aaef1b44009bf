"""The tables that go with an outage log: its units, their hours, the weather and rates by band."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.diagnostics import note
from gridrel.equipment import OutageLog, RateBands, Temperatures, UnitHours, UnitRecords
from gridrel.errors import UnreadableError
from gridrel.io.files.paths import read_file
from gridrel.io.parsing.timestamps import DAY
from gridrel.io.reader.cache import cached
from gridrel.io.reader.context import Context, within
from gridrel.io.reader.hints import counted
from gridrel.io.reader.matching import missing, read_table
from gridrel.io.reader.plain_columns import PlainColumn
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.tables.day_order import DATE_ORDERS
from gridrel.io.tables.outages import schemas
from gridrel.io.tables.outages.events import read_events
from gridrel.io.tables.outages.labels import Who, labels
from gridrel.io.tables.outages.moments import (
    has_times_of_day,
    read_moments,
    read_times_of_day,
)
from gridrel.io.values import CellError, Rows
from gridrel.results import Result


@cached
def read_unit_records(value: Rows, argument: str) -> UnitRecords:
    schemas.refuse_outage_log(used_rows(value, argument), argument)
    table = read_table(value, argument, schemas.UNIT_RECORDS)
    who = Who(table)
    names, keys = who.names(range(len(table)))
    if len(table) > 1 and not table.headings.keys() & {"unit", "name", "plant"}:
        raise missing(table, schemas.UNIT_RECORDS, "name")
    size, starts, attempts, service = (
        _amounts(table, name) for name in ("capacity", "starts", "attempts", "service_hours")
    )
    is_single = table.numbers("count", blank=1) == 1
    for holds, name, code, problem in [
        (is_single, "count", "not_one_unit", "is not 1; give each unit of the log its own row"),
        (size != 0, "capacity", "not_positive", "is 0; leave the row out"),
        (~(starts > attempts), "starts", "above_attempts", "is more than its attempts"),
        (
            np.array([bool(own) or len(table) == 1 for own in keys]),
            "unit" if "unit" in table else "name",
            "name_repeated",
            "is blank or comes twice; give each unit one row, named as in the log",
        ),
    ]:
        with table.locating(name):
            checks.require(holds, argument, problem, code=code)
    dates = read_moments(table, ["online", "retired"])[0]
    online, retired = (dates.get(at, np.full(len(table), np.nan)) for at in ("online", "retired"))
    classes, areas = ([*map(labels(table, at).at, range(len(table)))] for at in ("class", "area"))
    note(argument, "read", counted(len(table), "unit"))
    rows = np.asarray(table.row_numbers)
    return UnitRecords(
        rows, names, keys, classes, areas, size, starts, attempts, service, online, retired
    )


def read_unit_hours(value: Rows, argument: str) -> UnitHours:
    table = read_table(value, argument, schemas.UNIT_HOURS)
    service, reserve, forced, outages, starts = (
        _amounts(table, name, None)
        for name in ("service_hours", "reserve_hours", "forced_hours", "outages", "starts")
    )
    derated, in_reserve = (
        _amounts(table, "derated_hours", 0),
        _amounts(table, "derated_reserve_hours"),
    )
    attempts = np.where(np.isnan(given := _amounts(table, "attempts")), starts, given)
    for holds, name, problem in [
        (starts <= attempts, "starts", "is more than its attempts"),
        (derated <= service + reserve, "derated_hours", "is more than the hours available"),
        (~(in_reserve > derated), "derated_reserve_hours", "is more than its derated_hours"),
    ]:
        with table.locating(name):
            checks.require(holds, argument, f"{problem}; correct one")
    names = table.texts("name") if "name" in table else [str(at + 1) for at in range(len(table))]
    size = _amounts(table, "capacity", None if "capacity" in table else 1)
    hours = service, reserve, forced, derated, in_reserve
    return UnitHours(names, size, *hours, outages, starts, attempts)


@cached
def read_weather(value: Rows, argument: str) -> Temperatures:
    table = read_table(value, argument, schemas.WEATHER)
    name = "date" if "date" in table else "time"
    is_split = name == "date" and "time" in table and has_times_of_day(table, "time")
    name = name if is_split or "time" not in table else "time"
    moments, utc_offset = read_moments(table, [name])
    time = read_times_of_day(table, "time", moments[name]) if is_split else moments[name]
    temperature = table.numbers("temperature", blank=np.nan)
    with table.locating(name):
        checks.require(~np.isnan(time), argument, "is blank; enter a date", code="blank")
    _require_likely(table, temperature)
    times, first = np.unique(time, return_index=True)
    # A local clock repeats an hour each autumn.
    repeats = np.setdiff1d(np.arange(len(time)), first)
    if len(times) < 2 or len(repeats) > len(times) / 1000 + 1:
        problem = "needs one temperature for each of many times; give one place, with full times"
        row = table.row_numbers[repeats[0]] if len(repeats) else None
        raise UnreadableError(argument, problem, row, code="times_repeat")
    days = (times[-1] - times[0]) / DAY
    note(argument, "read", f"{counted(len(times), 'temperature')} over {days:,.0f} days")
    return Temperatures(times, temperature[first], utc_offset)


def _require_likely(table: Table, temperature: Floats) -> None:
    with table.locating("temperature"):
        problem = "{} is no temperature; leave a missing one blank"
        holds = ~((temperature < -90) | (temperature > 340))
        checks.require(holds, table.argument, problem, temperature)


def read_rate_bands(value: Rows, argument: str) -> RateBands:
    # A band in which a class was wholly on planned outage has #N/A for its rate.
    rows = [
        [None if at == CellError.NA else at for at in row] for row in used_rows(value, argument)
    ]
    table = read_table(rows, argument, schemas.RATE_BANDS)
    low, high = table.numbers("band_from"), table.numbers("band_to")
    share = table.numbers("forced_share", blank=np.nan)
    with table.locating():
        checks.fraction(np.nan_to_num(share), argument, "forced_share")
        checks.require(low <= high, argument, "is below the start of its band", column="band_to")
    classes = table.texts("class") if "class" in table else ["all"] * len(table)
    return RateBands(classes, low, high, share)


read_temperatures = PlainColumn(aliases=schemas.TEMPERATURE_NAMES, is_ordered=True).run


def _amounts(table: Table, name: str, blank: float | None = np.nan) -> Floats:
    numbers = table.numbers(name, blank)
    with table.locating(name):
        checks.non_negative(np.nan_to_num(numbers), table.argument)
    return numbers


_READERS: dict[str, Callable[[Any, str], Any]] = {
    "events": read_events,
    "units": read_unit_records,
    "hours": read_unit_hours,
    "weather": read_weather,
    "rates": read_rate_bands,
    "temperatures": read_temperatures,
}


def outage_table(value: Any, argument: str, date_order: str | None = None) -> Any:
    """The table of this argument from cells, a frame, a result or a file, or as it is."""
    if isinstance(value, OutageLog | UnitRecords | UnitHours | Temperatures | RateBands):
        return value
    if isinstance(value, str | os.PathLike):
        value = read_file(os.fspath(value), argument)
    if isinstance(value, Result):
        value = value.to_frame()
    order = date_order and checks.choice(date_order, DATE_ORDERS, "date_order")
    with within(Context({("option", "date_order"): order})):
        return _READERS[argument](value, argument)
