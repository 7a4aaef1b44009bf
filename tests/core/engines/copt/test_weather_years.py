"""Several weather years, and profiles in every study of one area."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gridrel import Fleet, Load, Series, adequacy
from gridrel.adequacy import Candidates, Method
from gridrel.choices import ONE_AREA_METHODS
from support.diagnostics import raises
from support.weather import FOUR_HOURS, FOUR_LOADS, GAS_COAL_WIND, by_enumeration

FLEET = Fleet([100, 50], 0.05, [6, 2], mttr=40, maintenance_start=[0, 2], maintenance_weeks=[0, 1])
RANDOM = np.random.default_rng(0)
# Three winters of different lengths, in steps of six hours. The harshest has no weight.
YEARS = [RANDOM.uniform(300, top, steps) for top, steps in [(560, 112), (620, 90), (900, 140)]]
SHARES = np.array([0.75, 0.25, 0])


def labelled(years, weights=None):
    labels = np.arange(len(years)).repeat([len(year) for year in years])
    return Load.steps(np.hstack(years), hours=6, weather_year=labels, year_weight=weights)


WEIGHTED = labelled(YEARS, [3, 1, 0]).per_year()
REPEATED = labelled([YEARS[0]] * 3 + [YEARS[1]]).per_year()
OFFER = Candidates(Fleet([20, 60], 0.1), [5000, 4000])
STUDIES = {
    "indices": adequacy.indices,
    "weeks": adequacy.weekly_risk,
    "methods": adequacy.compare_methods,
    "curve": lambda *system: adequacy.risk_curve(*system, [0, 40]),
    "scaling": lambda *system: adequacy.peak_scaling(*system, [0, 40, 90]),
    "reserve": lambda *system: adequacy.optimal_reserve(*system, 5000, 2000),
    "build": lambda *system: adequacy.optimal_build(*system, OFFER, 2000),
    "pooled": lambda *system: adequacy.eens(*system, Method(load_model="normal")),
    "needed": lambda *system: adequacy.capacity_needed(*system, 0.1, "lole_days"),
    "no risk": lambda *system: adequacy.capacity_needed(*system, 0, "lolh"),
    "elcc": lambda *system: adequacy.elcc(*system, Fleet(80, 0.1), "eens"),
    "plan": lambda fleet, load: adequacy.plan_maintenance(to_plan(fleet), load).maintenance_start,
}


def to_plan(fleet):
    return fleet.changed(maintenance_start=0 * fleet.maintenance_start)


def figures(result, without=()):
    if not hasattr(result, "to_frame"):
        return np.atleast_1d(result)
    frame = result.to_frame()
    if "quantity" in frame:
        return frame["value"][~frame["quantity"].isin(without)].to_numpy(float)
    return frame.drop(columns=list(without), errors="ignore").select_dtypes("number").to_numpy()


def test_the_mean_year_is_the_weighted_mean_of_the_years():
    found = adequacy.indices(FLEET, WEIGHTED)
    alone = [adequacy.indices(FLEET, Load.steps(year, hours=6)) for year in YEARS]
    for name in ("lolh", "lole_days", "eens", "lolf"):
        assert getattr(found, name) == pytest.approx(SHARES @ [getattr(i, name) for i in alone])
    assert found.reserve_margin == alone[1].reserve_margin
    units = dict(found.to_frame()[["quantity", "unit"]].to_numpy())
    assert [units[name] for name in ("lolh", "eens", "duration")] == ["h a year", "MWh a year", "h"]


@pytest.mark.parametrize("study", STUDIES)
def test_a_weight_is_so_many_copies_of_the_year(study):
    expected = figures(STUDIES[study](FLEET, REPEATED))
    assert figures(STUDIES[study](FLEET, WEIGHTED)) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("study", STUDIES)
def test_two_equal_years_give_what_one_does(study):
    expected = figures(STUDIES[study](FLEET, Load.steps(YEARS[1], hours=6)))
    twice = labelled([YEARS[1]] * 2)
    assert figures(STUDIES[study](FLEET, twice.per_year())) == pytest.approx(expected, nan_ok=True)
    if study in ("reserve", "build"):
        assert figures(STUDIES[study](FLEET, twice)) == pytest.approx(expected)


def with_wind(outage_rate, **columns):
    return Fleet(
        [100, 50, 120],
        [0.05, 0.05, outage_rate],
        [6, 2, 1],
        mttr=40,
        maintenance_start=[0, 2, 0],
        output_profile=[None, None, "wind"],
        **{"maintenance_weeks": [0, 1, 0]} | columns,
    )


WIND = RANDOM.random(len(YEARS[1]))
WINDY = Load.steps(YEARS[1], hours=6, profiles={"wind": WIND})
NET = Load.steps(YEARS[1] - 120 * WIND, hours=6)


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("outage_rate", [0, 1e-13])
def test_wind_that_never_fails_is_net_load(study, outage_rate):
    if outage_rate and study in ("methods", "pooled", "no risk"):
        with raises("zero_target" if study == "no risk" else "needs_exact"):
            STUDIES[study](with_wind(outage_rate), WINDY)
        return
    gross = ["neue_ppm", "reserve_margin", "peak", *["lolf", "duration"] * (outage_rate > 0)]
    expected = figures(STUDIES[study](FLEET, NET), gross)
    found = figures(STUDIES[study](with_wind(outage_rate), WINDY), gross)
    assert found[: len(expected)] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("method", ONE_AREA_METHODS[1:])
def test_an_estimate_follows_only_wind_that_never_fails(method):
    def carried(units, load, addition):
        return adequacy.elcc(units, load, addition, "eens", method)

    wind = Fleet(120, 0, output_profile="wind")
    assert carried(FLEET, WINDY, wind) == pytest.approx(carried(FLEET, WINDY, 120 * WIND))
    with raises("needs_exact"):
        adequacy.lole(with_wind(0.1), WINDY, method)


def test_the_relative_spread_and_neue_are_of_the_load_before_the_wind():
    found = adequacy.indices(with_wind(0), WINDY.with_relative_spread(0.05))
    assert found.eens == pytest.approx(adequacy.eens(FLEET, NET.with_spread(0.05 * YEARS[1])))
    assert found.neue_ppm == pytest.approx(1e6 * found.eens / (6 * YEARS[1].sum()))
    assert found.reserve_margin == pytest.approx((700 - NET.peak) / WINDY.peak)


def test_maintenance_as_load_adds_what_the_unit_could_give():
    load = Load.steps(FOUR_LOADS, hours=168, profiles=FOUR_HOURS)
    weeks = {"maintenance_start": np.array([0, 3.0, 3]), "maintenance_weeks": np.ones(3)}
    found = adequacy.deficit_mean(
        GAS_COAL_WIND.changed(**weeks), load, Method(maintenance="as_load")
    )
    raised = replace(load, level=load.level + np.array([0, 0, 180 + 30, 0]))
    assert found == pytest.approx(by_enumeration(GAS_COAL_WIND, raised)[1])


def test_an_addition_with_profiles_carries_load_at_the_same_risk():
    load = Load.steps(FOUR_LOADS, 15, profiles=FOUR_HOURS)
    present = GAS_COAL_WIND.select([0])
    for units in (present, adequacy.capacity_table(Fleet(100, 0.1, 3)).available):
        carried = adequacy.elcc(units, load, GAS_COAL_WIND.select([1, 2]), "eens")
        whole = GAS_COAL_WIND
        if isinstance(units, Series):
            whole = whole.changed(outage_profile=None, outage_rate=np.array([0.1, 0.1, 0]))
        assert by_enumeration(whole, load, carried)[1].sum() == pytest.approx(
            adequacy.eens(units, load)
        )


def test_an_estimate_of_a_series_takes_an_addition_that_never_fails():
    units = adequacy.capacity_table(Fleet(100, 0.05, 7)).available
    carried = adequacy.elcc(units, WINDY, Fleet(120, 0, output_profile="wind"), "eens", "normal")
    assert carried == pytest.approx(adequacy.elcc(units, WINDY, 120 * WIND, "eens", "normal"))
    with raises("profile_not_usable", "addition", None, "output_profile"):
        adequacy.elcc(units, WINDY, Fleet(120, 0.1, output_profile="wind"), "eens", "normal")


def test_solar_is_maintained_when_it_gives_nothing_and_the_rest_when_it_shines():
    load = Load.steps([480, 400, 400], hours=168, profiles={"sun": [0, 1, 0.2]})
    fleet = Fleet(
        [100, 100, 200],
        0.05,
        [5, 1, 1],
        maintenance_weeks=[0, 1, 1],
        output_profile=["", "", "sun"],
    )
    plan = adequacy.plan_maintenance(fleet, load)
    assert plan.maintenance_start[-2:].tolist() == [2, 1]
    assert plan.output_by_step is None


@pytest.mark.parametrize("as_index", [True, False])
def test_frames_with_times_from_july_to_june(as_index):
    times = pd.date_range("2019-07-01", "2021-06-30 12:00", freq="12h")
    frame = pd.DataFrame({"time": times, "load": 450.0, "Wind, MW": 0.0, "cold": 0.05})
    frame.loc[times < "2020-07-01", ["Wind, MW", "cold"]] = 60, 0.1
    units = pd.DataFrame(
        {"capacity": [100, 80], "count": [5, 1], "outage_rate": [None, 0]}
        | {"output_profile": [None, "wind"], "outage_profile": ["cold", None]}
    )
    load = Load.from_frame(frame.set_index("time") if as_index else frame)
    total = 8784 * (1 - 0.9**5 - 5 * 0.1 * 0.9**4) + 8760 * (1 - 0.95**5)
    assert adequacy.lole(units, load) == pytest.approx(total)
    assert adequacy.lole(units, load.per_year()) == pytest.approx(total / 2)
    assert len(adequacy.weekly_risk(units, load.per_year()).week) == 53
