import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridrel import Fleet, System
from gridrel.studies import Forecast
from gridrel_addin import call
from support.diagnostics import codes, raises, warns
from support.planning import FORECAST, LOADS, UNITS
from support.studies import small_system


def daily(start, years=2):
    """A load of 100 MW on each day, so that a unit of 100 MW is missed for whole days."""
    days = pd.date_range(start, pd.Timestamp(start) + pd.DateOffset(years=years), inclusive="left")
    return pd.DataFrame({"load": 100.0, "hours": 24.0}, days)


@pytest.mark.parametrize(
    ("start", "column", "when", "year", "days_out"),
    [
        ("2001-01-01", "online", "2030-09-01", 2030, 243),
        ("2001-01-01", "online", "2030-09-01", 2031, 0),
        ("2001-01-01", "online", "2030-09-01", 2029, 365),
        ("2001-01-01", "retired", "2030-12-31", 2030, 1),
        ("2001-01-01", "retired", 2030, 2030, 365),
        ("2001-01-01", "last_year", 2030, 2030, 0),
        # The study year 2030 runs from July 2030 to June 2031.
        ("2001-07-01", "online", "2030-03-01", 2030, 0),
        ("2001-07-01", "online", "2031-03-01", 2030, 243),
        ("2001-07-01", "online", "2031-01-01", 2030, 184),
        ("2001-07-01", "online", 2031, 2030, 365),
        ("2001-07-01", "retired", "2031-07-01", 2030, 0),
        # These begin on the eve of 2002, and so stand for it.
        ("2001-12-31", "online", "2030-09-01", 2030, 244),
        ("2001-12-31", "retired", "2031-03-01", 2030, 0),
        # One weather year of the two has a 29 February.
        ("2003-01-01", "online", "2030-03-01", 2030, 59.5),
    ],
)
def test_a_date_takes_effect_on_its_day_of_each_weather_year(start, column, when, year, days_out):
    system = System([["capacity", "outage_rate", column], [100, 0, when]], daily(start))
    assert system.indices(year=year).lolh == approx(24 * days_out)


def test_a_tie_and_a_store_serve_only_between_their_dates():
    loads = daily("2001-01-01", 1).rename(columns={"load": "A"}).assign(B=0.0)
    units = Fleet([0, 100], 0, area=["A", "B"])
    ties = [
        ["from", "to", "capacity", "online", "retired"],
        ["A", "B", 100, "2030-02-01", "2030-03-01"],
    ]
    assert System(units, loads, ties).indices(year=2030).lolh == approx(24 * (365 - 28))


def test_a_date_within_the_year_needs_a_calendar():
    units = [["capacity", "outage_rate", "online"], [100, 0, "2030-02-01"]]
    with raises("no_calendar", argument="units", row=1, column="online"):
        System(units, [100.0] * 48).indices(year=2030)
    with warns("january_assumed"):
        assert System(units, [100.0] * 8760).indices(year=2030).lolh == 31 * 24


@pytest.mark.parametrize(
    ("column", "when", "is_out"),
    [
        ("retired", 2001, True),
        ("retired", 2003, False),
        ("online", "2001-06-01", True),
        ("online", 1990, False),
    ],
)
def test_any_function_warns_of_a_row_that_is_out_of_service_during_its_load(column, when, is_out):
    load = daily("2001-01-01", 1)
    found = codes(
        "doubt", "REL_LOLE", [["capacity", "outage_rate", column], [100, 0.1, when]], load
    )
    assert found == (["dates_not_applied"] if is_out else [])


def test_a_profile_in_megawatts_is_shared_by_its_rows_in_proportion():
    header, rows = (
        ["capacity", "outage_rate", "output_profile", "retired"],
        [[60, 0, "wind", 2031], [40, 0, "wind", None]],
    )
    system = System([header, *rows], [["load", "wind (MW)"], [100, 50], [100, 80]])
    assert system.indices(year=2030).eens == approx(50 + 20)
    assert system.indices(year=2031).eens == approx(80 + 68)
    future = [
        ["capacity", "outage_rate", "output_profile", "online"],
        [100, 0, "wind", None],
        [50, 0, "wind", 2031],
    ]
    with warns("profile_diluted"):
        System(future, [["load", "wind (MW)"], [100, 50], [100, 80]]).indices(year=2031)


@pytest.mark.parametrize("seed", range(4))
def test_a_forecast_gives_the_mean_year_its_peak_and_energy(seed):
    units, loads, ties = small_system(seed, 3)
    given = System(units, loads, ties, load_sd_relative=0.02, load_correlation=0)
    peak, energy = 1.1 * given.peak, 1.07 * given.demand
    after = given.changed(forecast=Forecast(2030, peak, energy)).in_year(2030)
    old, new = (np.array([load.level for load in year.loads.load]) for year in (given, after))
    weight = np.array([0.25, 0.75])
    assert new.sum(axis=0).reshape(2, -1).max(axis=1) @ weight == approx(peak)
    assert new.sum(axis=0).reshape(2, -1).sum(axis=1) @ weight == approx(energy)
    slope, offset = np.transpose([np.polyfit(x, y, 1) for x, y in zip(old, new, strict=True)])
    assert slope == approx(slope[0]) and new == approx(offset[:, None] + slope[0] * old)
    energies = old @ weight.repeat(96)
    assert offset / offset.sum() == approx(energies / energies.sum())
    assert after.loads.load[1].sd == approx(0.02 * new[1])


def test_each_area_may_have_its_own_forecast_but_none_may_be_left_out():
    system = System(*small_system(0, 2))
    rows = [
        ["year", "area", "peak", "scale"],
        [2030, "north", 400, None],
        [2030, "South", None, 1.5],
    ]
    north, south = system.changed(forecast=rows).in_year(2030).loads.load
    assert north.level.reshape(2, -1).max(axis=1) @ [0.25, 0.75] == approx(400)
    assert south.level == approx(1.5 * system.loads.load[1].level)
    with raises("missing_area", argument="forecast"):
        system.changed(forecast=rows[:2]).in_year(2030)


@pytest.mark.parametrize(
    ("rows", "code", "row"),
    [
        ([[2030, 380, 1600]], "impossible_shape", 2),
        ([[2030, 380, None], [2031, 380, 500]], "negative_load", 3),
        ([[2030, 380, None], [2030, 390, None]], "repeated_year", 3),
        ([[2030, 380, None], [2031, None, None]], "missing_value", 3),
        ([[2030, 380, None], ["next", 390, None]], "not_a_year", 3),
    ],
)
def test_a_bad_forecast_names_its_row_of_the_range(rows, code, row):
    with raises(code, argument="forecast", row=row):
        call("REL_OUTLOOK", [["year", "peak", "energy"], *rows], 20, "eens", UNITS[:3], LOADS)


ACROSS = {
    "labelled once": [
        ["scenario", None, 2030, 2031, 2032],
        ["Base", "Peak (MW)", 380, 400, 420],
        [None, "Energy (GWh)", None, 1.48, None],
        ["Build", "Peak (MW)", 380, 400, 420],
        [None, "Energy (GWh)", None, 1.48, None],
    ],
    "with units and a title": [
        ["Demand forecast", None, None, None, None, None],
        ["Case", "Item", "Unit", "2030/31", "2031/32", "2032/33"],
        *([name, "Peak demand", "GW", 0.38, 0.4, 0.42] for name in ("Base", "Build")),
        *([name, "Annual energy", "MWh", None, 1480, None] for name in ("Base", "Build")),
    ],
}


@pytest.mark.parametrize("form", ACROSS)
def test_years_across_the_top_read_the_same(form):
    expected = System(UNITS, LOADS, forecast=FORECAST).outlook(20, "eens")
    found = System(UNITS, LOADS, forecast=ACROSS[form]).outlook(20, "eens")
    assert found.scenario == expected.scenario and found.firm == approx(expected.firm)


def test_peaks_that_look_like_years_are_not_taken_for_a_header():
    rows = [["year", "peak"], [2030, 2035], [2031, 2040]]
    assert System(3000, [2000, 1900], forecast=rows).forecast.peak.tolist() == [2035, 2040]
    scenarios = [["Peak (MW)", 2030, 2031], ["Low", 2035, 2040], ["High", 2100, 2200]]
    assert System(3000, [2000, 1900], forecast=scenarios).in_year(2031, "Low").peak == approx(2040)


def test_rows_that_every_scenario_replaces_are_the_base():
    forecast = [["year", "scenario", "peak"], [2030, None, 400], [2030, "High", 420]]
    outlook = System(500, [300, 380], forecast=forecast).outlook(1, "eens")
    assert dict(zip(outlook.scenario, outlook.peak, strict=True)) == approx(
        {"base": 400, "High": 420}
    )


def test_a_scenario_may_be_for_the_whole_system_where_the_others_are_by_area():
    forecast = [
        ["year", "scenario", "area", "peak"],
        [2030, None, "A", 110],
        [2030, None, "B", 220],
        [2030, "High", "A", 150],
        [2030, "Low", None, 270],
    ]
    system = System(Fleet(300, 0.1, area=["A", "B"]), {"A": [100], "B": [200]}, forecast=forecast)
    outlook = system.outlook(1, "eens")
    assert outlook.scenario == ("base", "High", "Low")
    assert outlook.peak == approx([330, 370, 270])


@pytest.mark.parametrize("when", ["2031/32", "2031/2032", "2031-32", "2031*"])
def test_a_delivery_year_limits_a_row_as_its_first_year_does(when):
    system = System([["capacity", "outage_rate", "retired"], [100, 0, when]], [90, 80])
    assert [system.indices(year=year).lolh for year in (2030, 2031)] == [0, 2]


def installed_by_scenario(scenarios, of_the_new_unit):
    units = [["capacity", "outage_rate", "scenario"], [100, 0.1, None], [50, 0, of_the_new_unit]]
    forecast = [["year", "scenario", "scale"], *([*row, 1] for row in scenarios)]
    outlook = System(units, [90, 120], forecast=forecast).outlook(1, "lolh")
    return list(zip(outlook.scenario, outlook.year, outlook.installed, strict=True))


def test_a_scenario_s_name_may_hold_a_comma():
    names = "High, cold", "High, mild", "Low"
    for listed, sizes in [("high,cold", (150, 100, 100)), ("Low, High, mild", (100, 150, 150))]:
        found = installed_by_scenario([(2030, name) for name in names], listed)
        assert found == [(name, 2030, size) for name, size in zip(names, sizes, strict=True)]
    with raises("unknown_scenario", "units"):
        installed_by_scenario([(2030, name) for name in names], "High")
    with raises("ambiguous_scenario", "units"):
        installed_by_scenario([(2030, "High"), (2030, "High, cold")], "High, cold")


def test_commas_in_a_forecast_list_scenarios_that_also_stand_alone():
    found = installed_by_scenario([(2030, "Low, High"), (2031, "Low"), (2031, "High")], "High")
    assert found == [
        ("Low", 2030, 100),
        ("Low", 2031, 100),
        ("High", 2030, 150),
        ("High", 2031, 150),
    ]
