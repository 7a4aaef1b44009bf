"""The `life data` table: which of its three forms it has, and the records that it holds."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from gridrel import UnreadableError
from gridrel.diagnostics import note
from gridrel.equipment import LifeData
from gridrel.io.parsing.numbers import looks_numeric
from gridrel.io.reader.cache import cached
from gridrel.io.reader.context import option
from gridrel.io.reader.hints import counted
from gridrel.io.reader.matching import missing, read_table
from gridrel.io.reader.table import used_rows
from gridrel.io.tables.life.ages import read_ages
from gridrel.io.tables.life.form import Sniff
from gridrel.io.tables.life.intervals import read_intervals
from gridrel.io.tables.life.labels import groups_in, warn_of_repeats, with_group
from gridrel.io.tables.life.register import read_register
from gridrel.io.tables.life.schemas import INTERVALS, REGISTER
from gridrel.io.tables.life.units import YEARS, Unit, one_unit
from gridrel.io.tables.outages.schemas import refuse_outage_log
from gridrel.io.values import Rows, as_text, is_blank


class Records(NamedTuple):
    data: LifeData
    unit: Unit
    groups: Sequence[str] | None

    @property
    def is_register(self) -> bool:
        return self.data.calendar is not None


def read_life_data(value: Rows, argument: str) -> Records:
    records = read_records(value, argument)
    given = [name for name in ("as_of", "date_order", "records_from") if option(name)]
    refuse_unused_dates(given, records.is_register)
    return records


def refuse_unused_dates(options: Collection[str], is_register: bool) -> None:
    # With records_from, the dates beside a column of ages are read too.
    for name in ("as_of",) if "records_from" in options else ("as_of", "date_order"):
        if name in options and not is_register:
            problem = f'{name} applies only to a register, with dates under "in_service"'
            raise UnreadableError("options", f"{problem}; leave it out", code="not_applicable")


@cached
def read_records(value: Rows, argument: str) -> Records:
    rows = _as_column(used_rows(value, argument))
    refuse_outage_log(rows, argument)
    sniff = Sniff(rows, argument)
    schema, ends = sniff.form()
    table = read_table(rows, argument, schema, with_group(sniff.header(schema, ends), argument))
    if option("mode") and "mode" not in table:
        raise missing(table, schema, "mode", ", or leave mode out")
    if schema is REGISTER:
        data, unit = read_register(table), YEARS
        warn_of_repeats(table)
        if data.failures == data.size:
            problem = "no unit is still in service, so this may list only the failures"
            table.warn(
                "only_failures", problem, "add the other units, or lives will look too short"
            )
    elif schema is INTERVALS:
        data, unit = read_intervals(table), one_unit(table, "upper", "lower", "entry")
    else:
        data, unit = read_ages(table), one_unit(table, "time", "lower", "entry")
    _note_counts(argument, data)
    return Records(data, unit, groups_in(table))


def _as_column(rows: Rows) -> Rows:
    """One row of times is a list of failures, unless it reads as a time and its status."""
    row = rows[0]
    if len(rows) > 1 or len(row) < 2 or not all(looks_numeric(c) or is_blank(c) for c in row):
        return rows
    filled = [cell for cell in row if not is_blank(cell)]
    is_record = len(filled) in (2, 3) and as_text(filled[1]) in ("0", "1", "TRUE", "FALSE")
    return rows if is_record else [[cell] for cell in filled]


def _note_counts(argument: str, data: LifeData) -> None:
    failures = int(data.failures)
    parts = [counted(failures, "failure"), counted(int(data.size) - failures, "suspension")]
    if data.last_sound is not None:
        parts[0] += f" ({data.count @ (data.last_sound < data.time):,.0f} within intervals)"
    if data.entry is not None:
        parts.append(f"{data.count @ (data.entry > 0):,.0f} of all these entering late")
    note(argument, "read", ", ".join(parts))
