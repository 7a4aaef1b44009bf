import pytest
from pytest import approx

from gridrel.io.tables.life.records import read_life_data
from gridrel_addin import call
from support.diagnostics import codes, raises

TIMES = [10.0, 20.0, 35.0, 40.0]


def table(header, *columns):
    return [header, *map(list, zip(TIMES, *columns, strict=True))]


def flagged(header, failure, suspension):
    return table(["time", header], [failure, failure, failure, suspension])


@pytest.mark.parametrize(
    "rows",
    [
        flagged("failed", 1.0, 0.0),
        flagged("Failed?", True, False),
        flagged("failed", "TRUE", "false"),
        flagged("failed", "T", "F"),
        flagged("failed", "1,0", "0.0"),
        flagged("Failed (Y/N)", " y", "N"),
        flagged("Status", "F", "S"),
        flagged("State", "Failed", "Still running"),
        flagged("F/S", "f", "s"),
        flagged("status", "F", "removed"),
        flagged("Event", "failure", "right-censored"),
        flagged("Отказ", "да", "нет"),
        flagged("Состояние", "Отказ", "в работе"),
        flagged("censored", 0.0, 1.0),
        flagged("Censored", False, True),
        flagged("is_censored", "no", "yes"),
        flagged("censored", "F", "T"),
        flagged("censored", "F", "S"),
        flagged("Suspended", "0", "1"),
        flagged("Цензурировано", "ЛОЖЬ", "ИСТИНА"),
        flagged("Status (1 = censored)", 0, 1),
        flagged("Censored (0=censored, 1=failed)", 1, 0),
        flagged("time", "F", "S")[1:],
        flagged("time", 1, 0)[1:],
        table(["Life, h", "failed", "censored"], [1, 1, 1, 0], [0, 0, 0, 1]),
        table(
            ["Hours", "failed", "State", "mode"],
            [1, 1, 1, 0],
            ["NY", "TX", "NY", "CA"],
            ["a", "b", "a", None],
        ),
        table(["Million revolutions", "failed"], [1, 1, 1, 0]),
        table(["time (years)", "failed", "Entry, yr"], [1, 1, 1, 0], [0, None, "-", 0]),
        [
            ["Pumps"],
            [],
            ["Наработка", "Отказ"],
            ["ч", None],
            [10, 1],
            ["20,0", 1],
            [],
            [35, 1],
            [40, 0],
            [None, None],
        ],
        [
            ["qty", "failed", "time"],
            [1, 1, 10],
            [1, 1, 20],
            [1, 1, 35],
            [1, 0, 40],
            [0, 1, 7],
            [4, None, "Total"],
        ],
    ],
)
def test_each_form_gives_the_same_fit(rows):
    assert call("REL_LIFE_FIT", rows)[1][1] == approx(1.829232, abs=1e-6)


@pytest.mark.parametrize(
    "rows",
    [
        TIMES,
        [TIMES],
        table(["Lives"]),
        table(["time", "maker"], "ABBA"),
        table(["age", "Serial number"], [7, 3, 9, 4]),
    ],
)
def test_times_alone_are_failures(rows):
    data = read_life_data(rows, "data").data
    assert data.is_complete
    assert data.time.tolist() == TIMES


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (flagged("failed", 1, 2), ("unclear_status", "data", 5, "failed")),
        (flagged("failed", 1, None), ("blank", "data", 5, "failed")),
        (flagged("status", "F", "parked"), ("unclear_status", "data", 5, "status")),
        (flagged("State", 1, 0), ("unclear_status", "data", 2, "State")),
        (flagged("cens", 1, 0), ("unclear_status", "data", 2, "cens")),
        (flagged("Status (1 = good)", 0, 1), ("unclear_status", "data", 2, "Status (1 = good)")),
        (flagged("Status (inverted)", 0, 1), ("unclear_status", "data", 2, "Status (inverted)")),
        (flagged("Ausfall", 1.0, 0.0), ("unsure_column", "data", None, "Ausfall")),
        (flagged("delta", "1", "0"), ("unsure_column", "data", None, "delta")),
        (
            flagged("Remark", "burnt out", "still running"),
            ("unsure_column", "data", None, "Remark"),
        ),
        (flagged("Motor status code", 2, 1), ("unsure_column", "data", None, "Motor status code")),
        (flagged("Failure mode", "bearing", None), ("unsure_column", "data", None, "Failure mode")),
        (flagged(None, None, "+"), ("unsure_column", "data", None, 2)),
        (
            [["Unit", "Failure time"], ["A", 5], ["B", None], ["C", 9]],
            ("blank", "data", 3, "Failure time"),
        ),
        (
            [["Unit", "Failure time"], ["B", None], ["A", 5], ["C", 9]],
            ("blank", "data", 2, "Failure time"),
        ),
        (
            [["Unit", "Failure time"], ["A", 5], ["C", 9], ["B", None]],
            ("blank", "data", 4, "Failure time"),
        ),
        (table(["Suspension times"]), ("unclear_status", "data", None, "Suspension times")),
        (
            table(["time", "failures", "suspensions"], [1, 1, 0, 1], [0, 3, 2, 5]),
            ("unusable_column", "data", None, "suspensions"),
        ),
        (
            table(["time", "failed", "censored"], [1, 1, 1, 0], [0, 1, 0, 1]),
            ("conflicting_status", "data", 3, "censored"),
        ),
        (table(["time", "Number"], [5, 2, 7, 1]), ("unsure_column", "data", None, "Number")),
        (
            table(["time", "Age on entry to study"], [5, 2, 7, 1]),
            ("unsure_column", "data", None, "Age on entry to study"),
        ),
        (
            table(["time, years", "entry, months"], [1] * 4),
            ("units_differ", "data", None, "entry, months"),
        ),
        (table(["Hours", "entry (days)"], [1] * 4), ("units_differ", "data", None, "entry (days)")),
        (
            table(["time (km)", "entry (miles)"], [1] * 4),
            ("units_differ", "data", None, "entry (miles)"),
        ),
        (table(["time, 1000 h", "entry, h"], [1] * 4), ("units_differ", "data", None, "entry, h")),
        (
            [["time", "entry"], ["years", "days"], [10, 1], [20, 1]],
            ("units_differ", "data", None, "entry"),
        ),
        (table(["time", "count"], [1, None, 1, 1]), ("blank", "data", 3, "count")),
    ],
)
def test_what_is_ambiguous_is_refused(rows, reason):
    with raises(*reason):
        call("REL_LIFE_FIT", rows)


def test_errors_name_the_row_of_the_range():
    rows = [["Pumps"], ["Life, h"], [10], [0], [35]]
    with raises("out_of_range", "data", 4, "Life, h"):
        call("REL_LIFE_FIT", rows)
    with raises("error_in_cell", "data", 5, "failed"):
        call("REL_LIFE_FIT", flagged("failed", 1, "#N/A"))


@pytest.mark.parametrize(
    ("header", "first", "is_warned"),
    [
        ("Time", 40_100, True),
        ("Time", 9000, False),
        ("Time, h", 40_100, False),
        ("age", 40_100, False),
    ],
)
def test_times_that_may_all_be_dates_are_a_warning(header, first, is_warned):
    rows = [[header, "Failed"], [first, 1], [42_350, 1], [44_980, 0]]
    assert ("unclear_ages" in codes("doubt", "REL_LIFE_FIT", rows)) == is_warned
