"""The `units` table."""

import re
from functools import cache
from itertools import chain, zip_longest
from typing import Any

from gridrel.checks import non_negative
from gridrel.diagnostics import Diagnostic, collect, note, report
from gridrel.distributions import Series
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.parsing.measures import (
    renamed,
)
from gridrel.io.reader.cache import cached
from gridrel.io.reader.context import Context, uses, within
from gridrel.io.reader.headers import find_header, title_rows
from gridrel.io.reader.hints import counted
from gridrel.io.reader.matching import missing, read_table
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.tables.fields import check_yearly_rate
from gridrel.io.tables.outages.schemas import refuse_outage_log
from gridrel.io.tables.row_labels import warn_of_rows_that_count, warn_of_variable_output
from gridrel.io.tables.rows import columns_of
from gridrel.io.tables.series import SERIES, lone_number, series_from
from gridrel.io.tables.unit_fields import TIMES_TO_FAILURE, UNITS
from gridrel.io.values import Rows, is_headed, shown
from gridrel.limits import MAX_UNITS, check_size
from gridrel.system import Fleet

_OF_A_PLANT = re.compile(r"(?i)^(installed|plant|station|existing|установленная)")


@cached
def read_units(value: Rows, argument: str) -> Fleet | Series:
    """A fleet; or a series of available capacity; or one number of firm MW."""
    rows = used_rows(value, argument)
    if fleet := _bare_fleet(rows, argument):
        return fleet
    refuse_outage_log(rows, argument)
    firm = lone_number(rows, argument)
    if firm is not None:
        note(argument, "read", f"{firm:,.10g} firm MW")
        return Series.constant(float(non_negative(firm, argument)))
    header = find_header(rows, argument, UNITS)
    is_unsure = header.headings.keys() <= {"capacity", "name"} if header else title_rows(rows) > 0
    if is_unsure and _is_series(rows, argument):
        return series_from(read_table(rows, argument, SERIES))
    return fleet_from(read_table(rows, argument, UNITS, header))


def fleet_from(table: Table) -> Fleet:
    """The fleet in a table that has the fields of UNITS, and perhaps others."""
    check_size(len(table), MAX_UNITS, table.argument, "rows", "merge equal units with a count")
    columns = columns_of(Fleet, table)
    if columns["capacity"].any() and not columns.keys() & {
        "outage_rate",
        "outage_profile",
        *TIMES_TO_FAILURE,
    }:
        other = ". With no outage rate, give mttf and mttr, or 0 for a unit that never fails"
        raise missing(table, UNITS, "outage_rate", other)
    with table.locating():
        fleet = Fleet.of_columns(columns)
    _report(table, fleet)
    return fleet


def _bare_fleet(rows: Rows, argument: str) -> Fleet | None:
    """Numbers with no header leave nothing to work out, and are read in a third of the time."""
    width = len(rows[0])
    if is_headed(rows) or width not in (2, 3) or isinstance(rows[0][0], str):
        return None
    columns: list[Any] = list(zip_longest(*rows))
    if len(columns) > width or not set(map(type, chain(*columns))) <= {float, int}:
        return None
    try:
        fleet = Fleet(*columns)
    except GridrelError:
        return None  # the reader words it for cells
    report(*_notes_on_bare_columns(argument, width))
    _note_size(fleet, argument)
    return fleet


@cache
def _notes_on_bare_columns(argument: str, width: int) -> list[Diagnostic]:
    with within(Context()), collect() as notes:
        read_table([[1.0] * width], argument, UNITS)
    return notes


def _note_size(fleet: Fleet, argument: str) -> None:
    units, size = counted(fleet.count[fleet.capacity > 0].sum(), "unit"), fleet.installed
    note(argument, "read", f"{units}, {round(size, 0) if size >= 1000 else size:,.9g} MW")


def _report(table: Table, fleet: Fleet) -> None:
    _note_size(fleet, table.argument)
    header = table.headings["capacity"].text
    if (fleet.count > 1).any() and _OF_A_PLANT.search(header):
        text = f"{shown(header)} is read as the size of one unit, and is multiplied by the count"
        table.warn(
            "size_of_one_unit", f'{text}; head it "{renamed(header, "capacity")}" if that is right'
        )
    if "outage_rate" not in table and "failure_rate" in table:
        check_yearly_rate(table, "failure_rate", fleet.outage_rate)
    if not uses("area") and len(areas := set(fleet.area or ()) - {""}) > 1:
        note(table.argument, "assumed", f"the units of all {len(areas)} areas serve one load")
    size = fleet.size
    warn_of_variable_output(table, size * [not name for name in fleet.output_profile or [""]])
    warn_of_rows_that_count(table, size)


def _is_series(rows: Rows, argument: str) -> bool:
    try:
        header = find_header(rows, argument, SERIES)
    except UnreadableError:
        return False
    return header is not None and {"value", "probability"} <= header.headings.keys()
