from datetime import date, datetime

import pandas as pd
import pytest

from gridrel import System
from gridrel.io import read_system
from gridrel_addin import call
from gridrel_addin.functions import evaluate
from support.diagnostics import raises, warns


def read(**columns):
    """The fleet and the codes of its warnings."""
    rows = [[100, 0.1, *cells] for cells in zip(*columns.values(), strict=True)]
    tables = read_system([["capacity", "FOR", *columns], *rows], [[50], [50]])
    return tables.units, [note.code for note in tables.notes if note.kind == "doubt"]


@pytest.mark.parametrize(
    ("online", "retired"),
    [
        ("online", "retired"),
        ("DateIn", "DateOut"),
        ("Operating Year", "Planned Retirement Year"),
        ("Commissioning date", "Decommissioning date"),
        ("Start year", "Retired year"),
        ("COD", "Expected closure year"),
        ("In-service date", "Deactivation date"),
        ("Год ввода", "Год вывода"),
    ],
)
def test_the_headers_of_real_lists(online, retired):
    fleet, warnings = read(**{online: [2010, "1972"], retired: [None, "2011.0"]})
    assert (fleet.online, fleet.retired, warnings) == ((2010, 1972), (None, 2011), [])


@pytest.mark.parametrize(
    "cell", [datetime(2030, 9, 15), "2030-09-15", "15.09.2030", "9/15/2030", "15 Sep 2030", 47741.0]
)
def test_a_date_stays_a_date_and_a_year_a_year(cell):
    fleet, _ = read(retired=[cell, 2030, 9999, "-"])
    assert fleet.retired == (date(2030, 9, 15), 2030, None, None)


@pytest.mark.parametrize("header", ["last_year", "Last year of service", "Final operating year"])
def test_a_last_year_is_still_in_service(header):
    assert read(**{header: [2030]})[0].retired == (2031,)


def test_an_end_that_may_be_either_is_asked_about():
    fleet, warnings = read(**{"End year": [2030]})
    assert (fleet.retired, warnings) == ((2030,), ["unsure_column"])


def test_a_month_beside_the_year():
    fleet, warnings = read(**{"Retirement Month": [12, None], "Retirement Year": [2030, 2031]})
    assert (fleet.retired, warnings) == ((date(2030, 12, 1), 2031), [])
    fleet, warnings = read(**{"Operating Year": [1990, 1991], "Operating Month": [2, 3]})
    assert (fleet.online, warnings) == ((date(1990, 2, 1), date(1991, 3, 1)), [])


def test_dates_that_could_be_either_way_round():
    assert read(online=["03/04/2030"])[1] == ["day_or_month"]
    assert read(online=["03/04/2030", "03/24/2030"])[0].online[0] == date(2030, 3, 4)


@pytest.mark.parametrize("header", ["retired", "Retirement year"])
def test_an_unreadable_date_sets_no_limit(header):
    fleet, warnings = read(**{header: [2030, "TBD"]})
    assert (fleet.retired, warnings) == ((2030, None), ["not_a_date"])


TO_BE_DECIDED = [["capacity", "outage_rate", "retired"], [100, 0.1, 2040], [100, 0.1, "TBD"]]


def test_an_unreadable_date_stops_only_a_formula_that_asks_for_a_year():
    units, load, forecast = TO_BE_DECIDED, [150, 150], [["year", "scale"], [2029, 1]]
    assert evaluate("REL_LOLE", units, load).value == pytest.approx(2 * 0.19)
    assert evaluate("REL_FIRM_NEEDED", 1, "eens", units, load).reason is None
    offer = [
        ["name", "capacity", "outage_rate", "max_count", "online"],
        ["Gas", 50, 0.1, 1, 2029],
        ["Nuclear", 50, 0.1, 1, "TBD"],
    ]
    for formula, place in [
        (("REL_FIRM_NEEDED", 1, "eens", units, load, None, None, "year=2029"), "units"),
        (("REL_OUTLOOK", forecast, 1, "eens", units, load), "units"),
        (("REL_CREDIT_CURVE", offer, 1, "eens", 100, load, None, None, forecast), "candidates"),
    ]:
        with raises("not_a_date", place, 3):
            call(*formula)


def test_a_frame_with_an_unreadable_date_is_taken_as_its_cells_are():
    frame = pd.DataFrame(TO_BE_DECIDED[1:], columns=TO_BE_DECIDED[0])
    with warns("not_a_date"):
        system = System(frame, [150, 150])
    assert system.indices().lolh == pytest.approx(2 * 0.19)
    with raises("not_a_date", argument="units", column="retired"):
        system.indices(year=2029)


def test_a_month_beside_the_year_may_be_named_and_is_not_lost_in_silence():
    months = ["Sep", "Q3", 13, None]
    fleet, warnings = read(**{"Retirement Year": [2030] * 4, "Retirement Month": months})
    assert (fleet.retired, warnings) == ((date(2030, 9, 1), 2030, 2030, 2030), ["not_a_date"])


def test_two_columns_for_one_date():
    fleet, warnings = read(**{"Commissioning year": [2001], "Built": [1999]})
    assert (fleet.online, warnings) == ((1999,), ["rival_column"])


def test_retired_before_online_names_the_row_and_header():
    with raises("retired_before_online", argument="units", row=3, column="DateOut"):
        read(DateIn=[2000, 2000], DateOut=[2040, 1999])


def test_other_events_and_amounts_are_no_dates_of_service():
    fleet, _ = read(**{"Planned Repower Year": [2030], "Shutdown cost": [2000], "Online": ["Y"]})
    assert (fleet.online, fleet.retired) == (None, None)


def test_scenarios():
    fleet, _ = read(Scenario=["High; Low", None, "All", 1])
    assert fleet.scenario == (("High", "Low"), (), (), ("1",))
