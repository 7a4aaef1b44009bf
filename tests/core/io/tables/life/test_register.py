from datetime import date, datetime

import pytest
from pytest import approx

from gridrel.diagnostics import Option
from gridrel.equipment import fit_life
from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS
from support.diagnostics import raises
from support.life_tables import (
    AGES,
    ENDS,
    FAILED,
    PLAIN_FIT,
    STARTS,
    dated,
    either,
    fit,
    fitted,
    outcome,
    rows_of,
    warning_codes,
)

AS_OF = "as_of=2024-01-01"
REGISTER = {"Commissioned": dated(STARTS), "Failed": dated(ENDS)}
NEARLY = approx(PLAIN_FIT, rel=1e-3)


def serials(years):
    return [year and float((date(year, 1, 1) - date(1899, 12, 30)).days) for year in years]


@pytest.mark.parametrize(
    "headers",
    [
        ("in_service", "failed_on"),
        ("Commissioned", "Date of failure"),
        ("Energised", "Failed"),
        ("Year built", "Fault date"),
        ("Start", "Breakdown"),
        ("Дата ввода", "Дата отказа"),
    ],
)
@pytest.mark.parametrize(
    "form",
    [
        list,
        dated,
        serials,
        lambda years: [year and datetime(year, 1, 1) for year in years],
        lambda years: [date(year, 1, 1) if year else date.max for year in years],
        lambda years: dated(years, "1 Jan {}"),
        lambda years: dated(years, "01/01/{} 00:00"),
        lambda years: [text or "9999-12-31" for text in dated(years, "{}0101")],
    ],
)
def test_registers_as_people_keep_them(headers, form):
    columns = {"Asset": "abcdefgh", headers[0]: form(STARTS), headers[1]: form(ENDS)}
    assert fitted(columns, AS_OF)[0] == NEARLY


@pytest.mark.parametrize("as_of", [2024, "2024", 45292, "1 January 2024", datetime(2024, 1, 1)])
def test_as_of_as_a_sheet_gives_it(as_of):
    assert fitted(REGISTER, [["as_of", as_of]])[0] == fitted(REGISTER, AS_OF)[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Installed": STARTS, "End date": dated(ENDS), "Status": either("Failed", "In service")},
        {"Installed": STARTS, "End date": [end or 2024 for end in ENDS], "event": FAILED},
        REGISTER | {"Installation cost": [25_000] * 8, "Replacement value": [44_000] * 8},
        {"Commissioned": STARTS, "Failure time": dated(ENDS, "{}-01-01 08:30")},
        REGISTER | {"Status": either("Retired", "Active"), "Condition": either("Poor", "Good")},
        REGISTER
        | {"Manufactured": [year - 3 for year in STARTS], "Last inspected": ["2020-05-05"] * 8},
        REGISTER
        | {"Age": [2024 - year for year in STARTS], "Planned retirement": either(None, 2040)},
    ],
)
def test_other_columns_of_a_register(columns):
    assert fitted(columns, AS_OF)[0] == NEARLY
    ahead = outcome("REL_FAILURE_FORECAST", rows_of(columns), 100, None, None, None, AS_OF)[0]
    assert ahead[-1][2] == approx(4, abs=1e-6)


def test_a_retirement_is_refused_until_it_is_said_to_be_a_failure_and_as_of_is_given():
    rows = rows_of(
        {
            "asset_id": "abcdefgh",
            "in_service_date": dated([2009, 2005, 1998, 1994, 1993, 1987, 1986, 1983]),
            "retirement_date": either("2021-01-01", None),
        }
    )
    for options in (None, AS_OF):
        with raises("unclear_status", column="retirement_date"):
            fit(rows, options)
    fixed = call("REL_COLUMNS", rows, "failed_on=retirement_date")
    with raises("missing_as_of") as caught:
        fit(fixed)
    assert Option("as_of") in caught.value.fix
    assert fitted(fixed, AS_OF)[0] == NEARLY
    assert warning_codes("REL_LIFE_FIT", fixed, None, None, None, AS_OF) == ["failures_may_be_lost"]


@pytest.mark.parametrize("header", ["retired_on", "End of life date", "Circuit removal year"])
def test_a_retirement_beside_failures_is_a_suspension_that_cannot_fail_again(header):
    columns = {"in_service": STARTS, "failed_on": ENDS, header: [None, 2020, *[None] * 6]}
    ages = [12, 15, *AGES[2:]]
    assert fitted(columns, AS_OF)[0] == fitted({"time": ages, "failed": FAILED})[0]
    ahead = outcome("REL_FAILURE_FORECAST", rows_of(columns), 100, None, None, None, AS_OF)[0]
    assert ahead[-1][2] == approx(3, abs=1e-6)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Installed": STARTS, "Failed": ENDS}, "as_of=2024; records_from=1996"),
        ({"Installed": STARTS, "Age": AGES, "failed": FAILED}, "records_from=1996-01-01"),
    ],
)
def test_older_units_enter_at_records_from(columns, options):
    late = fit_life(AGES, FAILED, 1, [max(1996 - year, 0) for year in STARTS])
    assert fitted(columns, options) == (
        approx([row.value for row in late.parameters.values()]),
        [],
    )


def test_an_early_first_failure_is_no_warning():
    assert not fitted(
        {"in_service": [1980, 1981, 1990, 2000], "failed_on": [1984, 2010, 2020, None]}, AS_OF
    )[1]


def test_dates_of_inspections():
    sound = [1992, None, 2008, 1987, None, 2004, None, None]
    columns = {"Installed": STARTS, "Last seen OK": sound, "Found failed": ENDS}
    assert fitted(columns, AS_OF)[0] == approx([1.66518, 41.2155], rel=2e-5)


def test_day_and_month_are_told_apart_by_the_whole_table_or_by_the_option():
    iso = {"in_service": dated(STARTS, "{}-02-03"), "failed_on": dated(ENDS, "{}-11-04")}
    american = {"in_service": dated(STARTS, "02/03/{}"), "failed_on": dated(ENDS, "11/04/{}")}
    with raises("unclear_date", "data", 2, "in_service") as caught:
        fit(american, AS_OF)
    assert Option("date_order", "mdy") in caught.value.fix
    assert fitted(american, f"{AS_OF}; date_order=mdy") == fitted(iso, AS_OF)
    iso["failed_on"][0], american["failed_on"][0] = "2002-11-25", "11/25/2002"
    assert fitted(american, AS_OF) == fitted(iso, AS_OF)


@pytest.mark.parametrize(
    ("changes", "options", "reason"),
    [
        ({"Failed": dated([1989, *ENDS[1:]])}, AS_OF, ("out_of_range", "data", 2, "Failed")),
        ({}, "as_of=2017-06-30", ("out_of_range", "data", 4, "Failed")),
        ({}, f"{AS_OF}; records_from=2000", ("out_of_range", "data", 5, "Failed")),
        ({}, "as_of=02/03/2024", ("not_a_date", "options", None, "as_of")),
        (
            {"Failed": [*dated(ENDS[:7]), "unknown"]},
            AS_OF,
            ("unclear_date", "data", 9, "Failed"),
        ),
        (
            {"Commissioned": [*dated(STARTS[:7]), None], "Qty": [1] * 8},
            AS_OF,
            ("out_of_range", "data", 9, "Commissioned"),
        ),
        (
            {"Commissioned": [*dated(STARTS[:7]), None], "ID": "abcdefgh"},
            AS_OF,
            ("blank", "data", 9, "Commissioned"),
        ),
        ({"Status": ["Retired"] * 8}, AS_OF, ("blank", "data", 3, "Failed")),
        ({"Status": ["Active"] * 8}, AS_OF, ("conflicting_status", "data", 2, "Failed")),
        ({"Weg": [None, "2020-01-01", *[None] * 6]}, AS_OF, ("unsure_column", "data", None, "Weg")),
        (
            {"Monitored since": ["2000-01-01"] * 8},
            AS_OF,
            ("unusable_column", "data", None, "Monitored since"),
        ),
    ],
)
def test_refusals(changes, options, reason):
    with raises(*reason):
        call("REL_LIFE_FIT", rows_of(REGISTER | changes), None, None, None, options)


NEED_MORE_THAN_AGES = ("REL_LIFE_CHECK", "REL_LIFE_BACKTEST", "REL_LIFE_GROUPS")


def test_as_of_is_refused_where_there_are_no_dates():
    for options in (AS_OF, "date_order=dmy"):
        with raises("not_applicable"):
            fit({"time": AGES}, options)


def test_the_order_of_day_and_month_may_be_given_for_dates_beside_ages():
    iso, american = (
        {"Installed": dated(STARTS, form), "Age": AGES, "failed": FAILED}
        for form in ("{}-02-03", "02/03/{}")
    )
    with raises("unclear_date"):
        fit(american, "records_from=1996")
    assert fit(american, "records_from=1996; date_order=mdy") == fit(iso, "records_from=1996")


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, function in FUNCTIONS.items()
        if function.arguments[0].name in ("data", "life") and name not in NEED_MORE_THAN_AGES
    ],
)
def test_the_options_reach_every_life_function(name):
    function = FUNCTIONS[name]
    rest = [*function.example.arguments[1:], *[None] * 5][: len(function.arguments) - 2]
    modes = ["A", None, "B", "A", None, "A", None, None]
    register = rows_of({"in_service": STARTS, "failed_on": ENDS, "mode": modes})
    ages = rows_of(
        {
            "time": AGES,
            "failed": [mode == "A" for mode in modes],
            "entry": [max(1996 - year, 0) for year in STARTS],
        }
    )
    assert call(name, register, *rest, "as_of=2024; records_from=1996; mode=A") == call(
        name, ages, *rest
    )
