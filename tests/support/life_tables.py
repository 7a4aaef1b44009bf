"""Eight synthetic units, four of which failed, in the tables that people keep of them."""

import warnings

from gridrel_addin import DoubtWarning, call
from gridrel_addin.cells.wording import in_cells
from gridrel_addin.functions import evaluate

AGES = [12, 19, 23, 27, 31, 34, 38, 41]
FAILED = [1, 0, 1, 1, 0, 1, 0, 0]
COUNTS = [1, 14, 2, 1, 22, 3, 9, 30]
ENTRIES = [2, 9, 5, 17, 6, 4, 8, 11]
STARTS = [1990, 2005, 1995, 1970, 1993, 1980, 1986, 1983]
ENDS = [2002, None, 2018, 1997, None, 2014, None, None]
# The Weibull's shape and scale, without the counts and with them.
PLAIN_FIT, COUNTED_FIT = [2.51852, 39.8195], [2.6802, 86.7201]


def either(failure, suspension):
    return [failure if has_failed else suspension for has_failed in FAILED]


def dated(years, form="{}-01-01"):
    return [year and form.format(year) for year in years]


def rows_of(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def outcome(name, *arguments):
    """The value, the reason for a refusal, and the warnings of the reading."""
    value, reason, notes = evaluate(name, *arguments)
    assert "a fault in gridrel" not in (reason or ""), arguments
    warned = [note for note in notes if note.kind == "doubt" and note.code != "fit_misses_records"]
    return value, reason, [warning.message(in_cells) for warning in warned]


def warning_codes(name, *arguments):
    """Those of a call that is not refused."""
    _, reason, notes = evaluate(name, *arguments)
    assert reason is None
    return [note.code for note in notes if note.kind == "doubt"]


def fit(rows, options=None):
    """The table of REL_LIFE_FIT, whatever it warns of."""
    rows = rows_of(rows) if isinstance(rows, dict) else rows
    with warnings.catch_warnings(action="ignore", category=DoubtWarning):
        return call("REL_LIFE_FIT", rows, None, None, None, options)


def fitted(rows, options=None):
    """The shape and scale, or else the reason that there are none; and the warnings."""
    rows = rows_of(rows) if isinstance(rows, dict) else rows
    value, reason, warned = outcome("REL_LIFE_FIT", rows, None, None, None, options)
    return reason or [value[1][1], value[2][1]], warned
