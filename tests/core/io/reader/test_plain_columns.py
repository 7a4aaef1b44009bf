"""Plain columns take the forms that tables do, and no table ignores a column that matters."""

from datetime import datetime

import pytest

from gridrel_addin import call
from support.diagnostics import raises
from support.results import refusal

UNITS = [["capacity", "outage_rate", "count"], [1200, 0.04, 2], [500, 0.05, 3]]
LOAD = [3000, 3200, 2500]
MW = [[100.5], [1200], [50]]
KW = [[100_500], [1_200_000], [50_000]]
BLANK = [None]

FORMS = {
    "unit in the header": [["Spread (kW)"], *KW],
    "unit in words": [["Spread in kilowatts"], *KW],
    "thousands of kW": [["Запас, тыс. кВт"], *MW],
    "row of units": [["Study 2030"], BLANK, ["Spread"], ["kW"], *KW],
    "unit in each cell": [[f"{kw} kW"] for (kw,) in KW],
    "text": [["100,5"], ["1\u00a0200"], ["50"]],
    "footnote": [["Spread"], *MW, BLANK, ["Source: our forecast"], *[BLANK] * 5000],
    "blank columns": [[None, mw, None] for (mw,) in MW],
    "dates": [[datetime(2030, 1, 1, hour), mw] for hour, (mw,) in enumerate(MW)],
    "labels and a total": [["Case", "MW"], *(["x", mw] for (mw,) in MW), ["Total", 1350.5]],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("function", ["REL_EENS", "REL_RISK_CURVE"])
def test_forms_of_a_column_of_mw(function, form):
    assert call(function, UNITS, LOAD, FORMS[form]) == call(function, UNITS, LOAD, MW)


def test_the_named_column_among_other_figures():
    table = [["Hour", "SD, kW", "Notes"], *([at, kw, "#REF!"] for at, (kw,) in enumerate(KW, 1))]
    assert call("REL_EENS", UNITS, LOAD, table) == call("REL_EENS", UNITS, LOAD, MW)


def test_a_blank_row_where_order_does_not_matter():
    found = call("REL_RISK_CURVE", UNITS, LOAD, [MW[0], BLANK, *MW[1:]])
    assert found == call("REL_RISK_CURVE", UNITS, LOAD, MW)


def test_percentages_and_a_block_under_a_title():
    assert call("REL_COMBINED_DOWNTIME", [["Downtime, %"], [2], [0.5]]) == pytest.approx(0.0249)
    block = [["Coefficients", None], [0.5, 0.5], [0.5, 0.5]]
    assert call("REL_COMBINED_DOWNTIME", block) == pytest.approx(15 / 16)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ([["sd"], MW[0], BLANK, *MW[1:]], "load_sd, row 3: is blank"),
        ([["sd"], ["tbd"], *MW], 'row 2, "sd": "tbd" is not a number'),
        ([["All in kW"], ["sd"], *KW], 'row 1: "All in kW" names a unit'),
        ([["Error, %"], [3], [4], [5]], "its unit is not known"),
        ([["Spread, thousand MW"], *MW], "its unit is not known"),
        ([["Hour", "sd"], [1, "NA"], [2, "NA"], [3, "NA"]], 'row 2, "sd": is blank'),
        ([["Hour", "Spread"], [1, None], [2, None], [3, None]], "may number the rows"),
        ("3%", "use MW"),
    ],
)
def test_refusals_of_a_spread(cells, reason):
    assert reason in refusal("#VALUE!", "REL_EENS", UNITS, LOAD, cells)


def test_a_load_in_kilowatts():
    load = [["North in kilowatts"], *([1000 * mw] for mw in LOAD)]
    assert call("REL_EENS", UNITS, load) == call("REL_EENS", UNITS, LOAD)


def test_a_title_with_a_unit_over_a_series():
    series = [["All in kW", None], ["value", "probability"], [1000, 1]]
    with raises("unit_in_title", argument="series", row=1):
        call("REL_SERIES_STATS", series)


def test_a_closing_average():
    units = [["Name", "MW", "FOR"], ["A", 10, 0.1], ["B", 20, 0.1], ["C", 60, 0.1]]
    with raises("total_row", argument="units", row=5):
        call("REL_COPT", [*units, ["Average", 30, 0.1]])
    assert call("REL_COPT", [*units, ["Peak", 5, 0.1]]) == call("REL_COPT", [*units, ["D", 5, 0.1]])


@pytest.mark.parametrize(
    ("function", "arguments", "meant"),
    [
        ("REL_COPT", [[["MW", "FOR", "Units available"], [10, 0.1, 3]]], "count"),
        ("REL_COPT", [[["MW", "FOR", "Количество машин в работе"], [10, 0.1, 3]]], "count"),
        ("REL_IN_SERIES", [[["lambda", "mttr", "Number"], [1, 10, 3]]], "count"),
        ("REL_LOLE", [UNITS, [["load", "Forecast std"], [3000, 90]]], "sd"),
        ("REL_CLIPNORM_SUM_CDF", [1, [["mean", "sd", "Floor"], [1, 1, 0]]], "lower"),
        (
            "REL_AREAS",
            [
                [["area", "MW", "FOR"], ["A", 10, 0.1], ["B", 10, 0.1]],
                [["A", "B"], [5, 5]],
                [["from", "to", "MW", "Forced, share"], ["A", "B", 5, 0.1]],
            ],
            "outage_rate",
        ),
    ],
)
def test_an_unknown_header_that_looks_like_an_absent_column(function, arguments, meant):
    assert f"may be the {meant}" in refusal("#VALUE!", function, *arguments)


def test_other_counts_are_ignored():
    units = [["MW", "FOR", "Number of starts", "Unit number"], [10, 0.1, 30, 7]]
    assert call("REL_COPT", units) == call("REL_COPT", [[10, 0.1]])


def test_components_with_a_bare_third_column_of_numbers():
    with raises("no_header", argument="components", column=3):
        call("REL_IN_SERIES", [[0.5, 10, 3], [0.2, 5, 2]])


def test_times_in_another_unit_than_the_data():
    data = [["Life, h"], [1000], [3000], [8000]]
    with raises("units_differ", argument="times", column="Age, years"):
        call("REL_LIFE_CURVE", data, [["Age, years"], [1]])
    assert call("REL_LIFE_CURVE", data, [["Hours"], [900]]) == call("REL_LIFE_CURVE", data, 900)
