"""Suspensions that no column of statuses marks, and statuses explained outside their header."""

import pytest

from gridrel_addin import call
from support.accounts import table
from support.diagnostics import raises
from support.life_tables import fit, warning_codes

CLEAN = table("time,failed|12,1|19,0|23,1|31,0")


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("time|12|19+|23", ("not_a_number", "data", 3, "time")),
        ("time|12|>19|23", ("not_a_number", "data", 3, "time")),
        ("time|12|-19|23", ("negative", "data", 3, "time")),
        ("Failures,Suspensions|12,|,19|23,", ("unclear_ages", "data", None, "Suspensions")),
        ("Age,Order type|12,CM|19,PM|23,CM", ("unsure_column", "data", None, "Order type")),
        (
            "Age,Work type|12,Corrective|19,Preventive|23,Corrective",
            ("unsure_column", "data", None, "Work type"),
        ),
        ("time,n.risk|12,9|19,7|23,3", ("unusable_column", "data", None, "n.risk")),
    ],
)
def test_refusals(rows, reason):
    with raises(*reason):
        call("REL_LIFE_FIT", table(rows))


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("Age,Repair cost|12,500|19,|23,700", "unused_column"),
        ("Remaining life|12|19|23", "unclear_ages"),
    ],
)
def test_warnings(rows, code):
    assert warning_codes("REL_LIFE_FIT", table(rows)) == [code]


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([["Status: 1 = suspended, 0 = failed", ""]], []),
        ([], [["", ""], ["1 = censored, 0 = failure", ""]]),
    ],
)
def test_a_legend_in_a_title_or_a_footnote_rules(above, below):
    rows = [*above, *table("Age,Status|12,0|19,1|23,0|31,1"), *below]
    assert call("REL_LIFE_FIT", rows) == call("REL_LIFE_FIT", CLEAN)


def fit_register(text):
    return fit(table(text), "as_of=2024-01-01")


def test_a_date_of_zeros_is_blank():
    rows = "{}|1990-01-01,2002-03-04|1991-01-01,2015-06-07|1992-01-01,{}"
    assert fit_register(rows.format("Start-up date,Malfunction start", "00.00.0000")) == (
        fit_register(rows.format("in_service,failed_on", ""))
    )


def test_dates_of_failure_or_of_last_sight_are_refused():
    with raises("unsure_column", "data", None, "Failed or last seen"):
        fit_register("Installed,Failed or last seen|1990-01-01,2002-03-04|1991-01-01,2024-01-01")
