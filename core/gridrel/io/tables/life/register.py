"""Life data as an asset register: when each unit entered service, failed or was retired."""

import numpy as np

from gridrel import UnreadableError
from gridrel.arrays import Flags, Floats, Integers
from gridrel.diagnostics import Option, note
from gridrel.equipment import LifeData, decimal_years, register_data
from gridrel.io.reader.context import option
from gridrel.io.reader.table import Table
from gridrel.io.tables.counts import read_counts
from gridrel.io.tables.life.columns import refuse_rows, refuse_units_without
from gridrel.io.tables.life.dates import Moments, read_moments
from gridrel.io.tables.life.outcomes import read_outcomes
from gridrel.io.tables.life.status import Status

# A first failure within this many years of the first unit is never late.
_SOON = 5


def read_register(table: Table) -> LifeData:
    if "failed_on" not in table and "retired_on" not in table:
        problem = (
            "holds calendar years or dates, which are not ages; add when each unit failed as "
            '"failed_on", or its age then as "time"'
        )
        raise table.error("calendar_years", problem, column=table.headings["in_service"].text)
    refuse_units_without(table, "in_service", "enter when the unit entered service")
    dates = read_moments(table, ("in_service", "failed_on", "retired_on", "last_sound"))
    blank = np.full(len(table), np.array(None).astype(dates["in_service"].dtype))
    failed_on, retired_on = (dates.get(name, blank) for name in ("failed_on", "retired_on"))
    status, others = read_outcomes(table)
    assert status is not None
    failed, ended = status >= Status.FAILED, ~np.isnan(failed_on) | ~np.isnan(retired_on)
    end = "failed_on" if "failed_on" in table else "retired_on"
    problem = "is blank, but the unit is no longer in service; enter its date"
    refuse_rows(table, end, ~ended & (status > Status.SOUND), "blank", problem)
    failed_on = np.where(failed & np.isnan(failed_on), retired_on, failed_on)
    if option("as_of") is None and not ended.all():
        raise no_as_of(table.argument)
    if option("as_of") is not None and "retired_on" in table:
        retired_on = np.where(closes_with_register(retired_on, status), blank, retired_on)
    count = read_counts(table)
    # Beside a status, one column holds the dates of both failures and retirements.
    ends = table.with_headings(table.headings | {"failed_on": table.headings[end]})
    with ends.locating():
        data = register_data(
            dates["in_service"],
            failed_on,
            count,
            as_of=option("as_of"),
            retired_on=retired_on,
            records_from=option("records_from"),
            last_sound=dates.get("last_sound"),
            removed=others,
        )
    start = decimal_years(dates["in_service"])
    warn_of_lost_failures(table, start, decimal_years(failed_on) - start)
    return data


def closes_with_register(retired_on: Moments, status: Integers) -> Flags:
    """A sound unit whose record merely ends at as_of is still in service."""
    is_current = decimal_years(retired_on) == decimal_years(np.array([option("as_of")]))
    return is_current & (status == Status.SOUND)


def no_as_of(argument: str) -> UnreadableError:
    fix = "give the date on which it was drawn as ", Option("as_of"), ", such as as_of=2030-01-31"
    problem = "is a register with units still in service"
    return UnreadableError(argument, problem, code="missing_as_of", fix=fix)


def warn_of_lost_failures(table: Table, start: Floats, failure_age: Floats) -> None:
    """Complete records have their first failure once the first units reach the youngest ages."""
    if option("records_from") or np.isnan(failure_age).all():
        return
    note(table.argument, "assumed", "no records_from: every failure since the first unit was kept")
    first = float(np.nanmin(start + failure_age))
    if first - start.min() > max(_SOON, np.nanquantile(failure_age, 0.25)):
        text = f"the first unit is from {int(start.min())}, but the first failure from {int(first)}"
        since = "if earlier failures were not kept, give the date from which they were as "
        fix = since, Option("records_from"), ", or lives will look too long"
        table.warn("failures_may_be_lost", text, fix)
