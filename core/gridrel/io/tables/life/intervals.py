"""Life data as intervals: each unit was sound at one age, and had failed by another."""

import numpy as np

from gridrel import UnreadableError
from gridrel.arrays import Floats, Integers
from gridrel.equipment import LifeData, interval_data
from gridrel.io.reader.context import option
from gridrel.io.reader.table import Table
from gridrel.io.tables.counts import read_counts
from gridrel.io.tables.life.columns import (
    ends_in,
    entries_in,
    refuse_calendar_years,
    refuse_rows,
)
from gridrel.io.tables.life.outcomes import of_other_modes
from gridrel.io.tables.life.status import Status, read_status


def read_intervals(table: Table) -> LifeData:
    if option("records_from"):
        problem = 'records_from needs dates; give each age at entry under "entry" instead'
        raise UnreadableError("options", problem, code="not_applicable")
    lower, upper = ends_in(table, "lower"), ends_in(table, "upper")
    refuse_calendar_years(table, "lower", lower)
    status = read_status(table)
    if status is None:
        status = np.where(np.isnan(upper), Status.SOUND, Status.FAILED)
    else:
        lower, upper = _as_status_says(table, lower, upper, status)
    removed = (status == Status.RETIRED) | of_other_modes(table, status)[1]
    count, entry = read_counts(table), entries_in(table)
    with table.locating():
        return interval_data(lower, upper, count, entry, removed=removed)


def _as_status_says(
    table: Table, lower: Floats, upper: Floats, status: Integers
) -> tuple[Floats, Floats]:
    """Beside a status, an age that stands alone may be in either column, or in both."""
    is_sound, is_left = status < Status.FAILED, status == Status.LEFT
    has_both = (lower > 0) & ~np.isnan(upper) & (lower != upper)
    problem = "{} ends an interval, but the status gives the row only one age; leave one blank"
    refuse_rows(table, "upper", has_both & (is_sound | is_left), "incomplete_interval", problem)
    is_timed = (status == Status.FAILED) & (status > Status.FAILED).any()
    problem = "is blank, but the unit failed; enter the age by which it had"
    refuse_rows(
        table, "upper", ~(is_sound | is_left | is_timed) & np.isnan(upper), "blank", problem
    )
    age = np.fmax(lower, upper)
    lower = np.where(is_sound | (is_timed & np.isnan(lower)), age, np.where(is_left, np.nan, lower))
    return lower, np.where(is_sound, np.nan, np.where(np.isnan(upper), age, upper))
