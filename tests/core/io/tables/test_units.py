"""Each form of a fleet gives the result of the clean table, or a reason that says where."""

from random import Random

import pandas as pd
import pytest

from gridrel_addin import call
from gridrel_addin.functions import evaluate
from support.results import refusal

HEADER = ["capacity", "outage_rate", "count", "mttr"]
ROWS = [[1200, 0.04, 2, 48], [500.9, 0.1, 3, 24], [20, 0.02, 1, 12]]
CLEAN = [HEADER, *ROWS]
BLANK = [None] * 4
NAMED = [["Name", *HEADER], *([f"G{row[0]}", *row] for row in ROWS)]


def scaled(header, *factors):
    return [header, *([cell * by for cell, by in zip(row, factors, strict=True)] for row in ROWS)]


FORMS = {
    "title and blank rows": [["Units"], [2030], BLANK, HEADER, BLANK, ROWS[0], BLANK, *ROWS[1:]],
    "title with a year": [["Plan", 2030, None, None], *CLEAN],
    "whole columns": [*CLEAN, *[BLANK] * 20_000],
    "blanks as empty text": [*CLEAN, *[[""] * 4] * 5000],
    "footnote": [*CLEAN, BLANK, ["Source: annual report, 2029", None, None, None]],
    "row of units": [HEADER, ["GW", "%", "-", "days"], *scaled(HEADER, 1e-3, 100, 1, 1 / 24)[1:]],
    "units in the header": scaled(
        ["Size (kW)", "FOR, %", "Qty", "MTTR [years]"], 1e3, 100, 1, 1 / 8760
    ),
    "bare unit": scaled(["GW", "EFORd", "No. of units", "Repair time, hr"], 1e-3, 1, 1, 1),
    "case and spaces": [["  PMax\u00a0MW ", "Outage\nRate", "COUNT", "mttr Hr"], *ROWS],
    "russian": scaled(
        ["Мощность, МВт", "Аварийность, %", "Кол-во, шт.", "Время восстановления, ч"], 1, 100, 1, 1
    ),
    "other order": [row[::-1] for row in CLEAN],
    "extra columns": [
        [None, "No.", *HEADER, "Capacity (MVA)", "Owner"],
        *(
            [None, at, *row, "#REF!", owner]
            for at, row, owner in zip((1, 2, 3), ROWS, ("NA", "Total", "-"), strict=True)
        ),
    ],
    "text": [
        HEADER,
        ["1 200", "4%", "2", "48 h"],
        ["500,9", "0,1", "3", "24"],
        ["+20", "2 %", "1", "12"],
    ],
    "thousands shown by a point": [HEADER, ["1,200", "0.04", 2, 48], *ROWS[1:]],
    "thousands shown by a comma": [HEADER, ["1.200", "0,04", 2, 48], *ROWS[1:]],
    "non-breaking space": [HEADER, ["1\u00a0200,0", 0.04, 2, 48], *ROWS[1:]],
    "percent twice": [
        ["MW", "FOR %", "count", "mttr"],
        *([c, f"{q:.0%}", n, r] for c, q, n, r in ROWS),
    ],
    "times for rates": [
        ["MW", "count", "MTTF", "MTTR"],
        *([c, n, r * (1 - q) / q, r] for c, q, n, r in ROWS),
    ],
    "yearly rates": [
        ["MW", "count", "Failure rate, 1/yr", "Repair rate (per day)"],
        *([c, n, 8760 / r * q / (1 - q), 24 / r] for c, q, n, r in ROWS),
    ],
    "units that add nothing": [
        *CLEAN,
        [0, "NA", None, "-"],
        [50, None, 0, None],
        [70, 1, 1, None],
        [0, 0, 1, 0],
    ],
    "total": [*NAMED, ["Total", 3922.7, 0.06, 6, 30]],
    "total in russian": [*NAMED, ["Итого:", 1720.9, None, None, None]],
    "subtotals": [
        *NAMED[:3],
        ["Total coal", 1700.9, 0.07, 5, 1],
        NAMED[3],
        ["Grand total", 1, 0, 1, 1],
    ],
    "total under no name": [[None, *row] for row in CLEAN] + [["TOTAL", 1720.9, 0.05, 6, 1]],
    "total on the right": [*CLEAN, [1720.9, 0.05, 6, 1, "Total"]],
    "frame": pd.DataFrame(ROWS, columns=HEADER),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form):
    found, expected = call("REL_COPT", FORMS[form]), call("REL_COPT", CLEAN)
    assert found[0] == expected[0]
    # Column 3, the outage, counts from the installed capacity.
    for row, clean in zip(found[1:], expected[1:], strict=True):
        assert row[:3] + row[4:] == pytest.approx(clean[:3] + clean[4:], rel=1e-9)


def test_a_table_with_no_header_is_read_in_order():
    bare = [row[:3] for row in ROWS]
    expected = call("REL_LOLE", CLEAN, 3000)
    assert call("REL_LOLE", bare, 3000) == expected
    assert call("REL_LOLE", [["My fleet"], *bare], 3000) == expected


def test_a_unit_that_never_fails_needs_no_repair_time():
    assert "crossing" in call("REL_COPT", [*CLEAN, [10, 0, 1, 0]])[0]


def test_a_number_is_firm_capacity_and_a_series_is_the_supply():
    assert call("REL_DEFICIT_MEAN", 100, 130) == 30
    assert call("REL_EENS", call("REL_COPT", CLEAN), 3000) == pytest.approx(
        call("REL_EENS", CLEAN, 3000)
    )
    assert call("REL_DEFICIT_PROB", [["Capacity", "Probability"], [0, 0.25], [9, 0.75]], 5) == 0.25


def with_row(*row):
    return [["Fleet"], ["MW", "FOR", "Count"], [100, 0.05, 1], list(row)]


@pytest.mark.parametrize(
    ("units", "error", "reason"),
    [
        (with_row(50, 4, 1), "#NUM!", 'units, row 4, "FOR": 4 is above 1; enter 4% or 0.04'),
        (with_row(50, None, 1), "#VALUE!", 'units, row 4, "FOR": has no outage rate'),
        (with_row(50, "NA", 1), "#VALUE!", 'units, row 4, "FOR": has no outage rate'),
        (with_row(50, 0.1, 2.5), "#NUM!", 'units, row 4, "Count": 2.5 must be a whole number'),
        (with_row(50, 0.1, None), "#VALUE!", 'units, row 4, "Count": is blank'),
        (with_row(None, 0.1, 1), "#VALUE!", 'units, row 4, "MW": is blank'),
        (with_row("−50", 0.1, 1), "#NUM!", 'units, row 4, "MW": -50 is negative'),
        (with_row(50, "#DIV/0!", 1), "#DIV/0!", 'units, row 4, "FOR": holds the error #DIV/0!'),
        (with_row("1,200", 0.1, 1), "#VALUE!", '"1,200" is ambiguous; enter 1200 or 1.2'),
        (with_row("1,2,3", 0.1, 1), "#VALUE!", '"1,2,3" is not a number'),
        (with_row("50%", 0.1, 1), "#VALUE!", '"50%" is not a number here'),
        (with_row(50, True, 1), "#VALUE!", '"TRUE" is not a number'),
        (with_row(50, 0.1, 1e12), "#NUM!", "more than the limit of 100,000"),
        ([["MW", "FOR %"], [50, 0.04]], "#VALUE!", "0.04 under a % header may be 0.04% or 4%"),
        ([["Unit size", "PMax", "FOR"], [1, 1, 0]], "#VALUE!", '"Unit size" and "PMax" both mean'),
        ([["MW", "FOR", "MTTR (shifts)"], [1, 0.1, 3]], "#VALUE!", "its unit is not known"),
        ([["MW", "FOR"], ["GW", "%"], [1, 4]], "#VALUE!", "differs from the one in the header"),
        ([["Fleet in GW"], ["Capacity", "FOR"], [1, 0.1]], "#VALUE!", "names a unit"),
        ([["Leistung", "Ausfall"], [1, 0.1]], "#VALUE!", "headers are not known"),
        ([["Name", "FOR"], ["A", 0.1]], "#VALUE!", 'has no column "capacity"'),
        ([["MW", "FOR"]], "#VALUE!", "has no rows of data"),
        ([["MW", "Site"], [None, 1], [None, 2]], "#VALUE!", 'has nothing under "MW"'),
        ([[1, 0.1, 1, 50]], "#VALUE!", "has 4 columns and no header"),
        (
            [["Number", "MW", "FOR"], *([n, 9, 0.1] for n in (1, 2, 3))],
            "#VALUE!",
            "number the rows",
        ),
        (
            [*NAMED, ["Total Gas 1", 75, 0.1, 1, 5]],
            "#VALUE!",
            'row 5: "Total Gas 1" may be a total',
        ),
        ([["MW", "FOR", "derate"], [9, 0.1, 3]], "#VALUE!", "needs both derate and"),
        ([["value", "probability"], [0, 0.5], [9, 0.4]], "#NUM!", "add up to 0.9"),
        (-5, "#NUM!", "units: -5 is negative"),
        (None, "#VALUE!", "units: is missing"),
    ],
)
def test_refusals(units, error, reason):
    assert reason in refusal(error, "REL_LOLE", units, 100)
    assert reason in call("REL_CHECK", "REL_LOLE", units, 100)


def test_true_is_not_served_from_the_cache_as_one():
    assert call("REL_DEFICIT_PROB", [[100, 0.5, 1]], 50) == 0.5
    refusal("#VALUE!", "REL_DEFICIT_PROB", [[100, 0.5, True]], 50)


@pytest.mark.parametrize("seed", range(60))
def test_bare_numbers_are_read_as_the_same_numbers_in_text_are(seed):
    random = Random(seed)
    rows = [
        [random.choice([0, 20, 500.5]), random.random(), random.randrange(4)][: 2 + seed % 2]
        for _ in range(random.randint(1, 5))
    ]
    if seed % 3 == 0:
        rows[-1][random.randrange(len(rows[0]))] = random.choice([-1, 1.5, 1e30, True, None])
    if seed % 10 == 1:
        rows[-1] = rows[-1][:-1] if seed % 20 == 1 else [*rows[-1], 1]
    as_text = [[str(cell) if type(cell) in (int, float) else cell for cell in row] for row in rows]
    assert evaluate("REL_LOLE", rows, 400) == evaluate("REL_LOLE", as_text, 400)
