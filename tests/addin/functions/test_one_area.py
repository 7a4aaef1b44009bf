import datetime

import numpy as np
import pytest

from gridrel.cache import TABLES
from gridrel.engines.copt import _capacity_outage_table as _capacity_table
from gridrel_addin import call
from gridrel_workbooks.datasets import rbts, rts79
from support.diagnostics import raises
from support.one_area import RTS_HOURS, RTS_LOAD, T1, T2, deficits, states
from support.results import columns, refusal, summary

CYCLE = [["step", "hours", "load", "probability"]] + [
    [step, hours, load, probability]
    for step, hours, loads in [
        ("night", 8, (540, 600, 660)),
        ("day", 10, (720, 900, 1080)),
        ("evening", 6, (660, 720, 780)),
    ]
    for load, probability in zip(loads, (0.25, 0.5, 0.25), strict=True)
]


def indices(*arguments):
    return summary(call("REL_ADEQUACY", *arguments))


@pytest.mark.parametrize(
    ("units", "load", "sd", "expected"),
    [
        (T1, 900, 50, [0.2556237694, 16.44539604, 1608.989752]),
        (T2, 1080, 54, [0.08035794514, 7.076198430, 1042.308287]),
    ],
)
def test_the_exact_worked_values(units, load, sd, expected):
    found = [call(f"REL_DEFICIT_{name}", units, load, sd) for name in ("PROB", "MEAN", "VAR")]
    assert found == pytest.approx(expected, rel=1e-9)
    assert call("REL_LOLE", units, load, sd) == pytest.approx(8760 * expected[0])
    for name in ("REL_EENS", "REL_EUE"):
        assert call(name, units, load, sd, None, "hours=10") == pytest.approx(10 * expected[1])


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ((T2, 1080, 54, "normal"), [0.03405122, 1.563700]),
        ((T2, 1080, 54, "normal", "exact_groups=1"), [0.07797396, 7.153664]),
        ((T2, 1080, 54, "Gram-Charlier"), [0.08601009, 8.398403]),
        ((T2, 1080, 54, "gram_charlier", "exact_groups=1"), [0.08014800, 7.044793]),
        ((T2, 1080, 54, "equivalent_units"), [0.05011057, 4.736222]),
        ((T2, 1080, 54, "equivalent_units", "exact_groups=1"), [0.07966470, 7.099914]),
        ((T2, 1080, 54, "poisson"), [0.07950739, 7.650154]),
        ((T1, 900, 50, "normal"), [0.27852791, 14.66271954]),
        ((T1, 500, 50), [5.544275e-5]),
        ((T1, 500, 50, "equivalent_state", "min_probability=0.002"), [3.190481e-5]),
        ((T1, 500, 50, "equivalent_normal", "min_probability=0.002"), [4.982300e-5]),
    ],
)
def test_the_worked_estimates(study, expected):
    found = [call(name, *study) for name in ("REL_DEFICIT_PROB", "REL_DEFICIT_MEAN")]
    assert found[: len(expected)] == pytest.approx(expected, rel=2e-7)


def test_the_methods_side_by_side():
    found = columns(call("REL_COMPARE_METHODS", T2, 1080, 54, "hours=1; exact_groups=1"))
    assert found["method"][:4] == ["exact", "normal", "gram_charlier", "equivalent_units"]
    assert found["lolh"][:4] == pytest.approx([0.08035795, 0.07797396, 0.08014800, 0.07966470])
    assert found["eens_error"][:2] == pytest.approx([0, 7.153664 / 7.076198430 - 1], abs=1e-7)


@pytest.mark.parametrize(
    ("units", "options", "expected"),
    [
        (rts79.UNITS, None, [1.368863, 9.394175, 1176.298]),
        (rts79.DERATED_UNITS, None, [0.8825731, 5.665943, 650.7466]),
        (rts79.UNITS, "load_sd_relative=2%; load_steps=7", [1.451098, 10.01962, 1270.709]),
    ],
)
def test_rts79(units, options, expected):
    found = indices(units, RTS_HOURS, 0, "exact", options)
    assert [found[key] for key in ("lole_days", "lolh", "eens")] == pytest.approx(
        expected, rel=5e-7
    )
    peaks = RTS_LOAD.reshape(-1, 24).max(axis=1)
    assert call("REL_LOLE", units, peaks, None, None, options) == pytest.approx(expected[0])


def test_every_index_of_rts79():
    expected = {
        "lolp": 9.394175 / 8736,
        "lolh": 9.394175,
        "lole_days": 1.368863,
        "eens": 1176.298,
        "neue_ppm": 1176.298e6 / RTS_LOAD.sum(),
        "lolf": 2.019675,
        "duration": 9.394175 / 2.019675,
        "depth": 1176.298 / 9.394175,
        "reserve_margin": 3405 / 2850 - 1,
        "grid_step": 0,
    }
    found = indices(rts79.UNITS, RTS_HOURS)
    assert list(found) == list(expected)
    assert found == pytest.approx(expected)


def test_rbts():
    found = indices(rbts.UNITS, rts79.hourly_load(185))
    expected = [1.09156, 9.861351, 0.2282067]
    assert [found["lolh"], found["eens"], found["lolf"]] == pytest.approx(expected)


def test_the_profile_takes_percent_or_fractions_and_seasons_by_name():
    hourly = [list(rts79.HOURLY), *zip(*rts79.HOURLY.values(), strict=True)]
    seasons = [rts79.SEASON_NAMES[season - 1] for season in rts79.SEASONS]
    weekly = [percent / 100 for percent in rts79.WEEKLY]
    load = np.ravel(call("REL_LOAD_PROFILE", 2850, weekly, rts79.DAILY, hourly, seasons))
    # Week 18 is summer, and hour 21 of its Sunday is that day's peak.
    assert load[17 * 168 + 6 * 24 + 20] == pytest.approx(2850 * 0.837 * 0.75)
    assert load == pytest.approx(RTS_LOAD) and len(load) == 8736


def test_a_cycle_with_random_levels_and_its_series_match_the_markov_chain():
    units = [["capacity", "count", "failure_rate", "repair_rate"], [100, 10, 0.6, 9.4]]
    for load in (CYCLE, call("REL_SERIES_LOAD", CYCLE)):
        found = indices(units, load)
        figures = [found["lolp"], found["eens"] / 8760, found["lolf"], found["duration"]]
        assert figures == pytest.approx([0.13449241, 17.738861, 114.73906, 10.268113], rel=1e-7)
    highest = np.max(call("REL_DEFICIT_PROB", units, CYCLE))
    assert indices(units, CYCLE)["lole_days"] == pytest.approx(365 * highest)
    assert found["lole_days"] is None


@pytest.mark.parametrize("days", [364, 365, 366])
def test_every_form_of_the_same_year_gives_the_same_indices(days):
    hours = np.resize(RTS_LOAD, 24 * days)
    expected = indices(rts79.UNITS, hours)
    assert indices(rts79.UNITS, hours.reshape(days, 24)) == pytest.approx(expected)
    halves = hours.repeat(2)
    assert indices(rts79.UNITS, halves, None, None, "step_hours=0.5") == pytest.approx(expected)
    assert indices(rts79.UNITS, halves.reshape(days, 48)) == pytest.approx(expected)
    tripled = {key: 3 * expected[key] for key in ("lolh", "lole_days", "eens", "lolf")}
    assert indices(rts79.UNITS, np.tile(hours, 3)) == pytest.approx(expected | tripled)


def test_timestamps_set_the_length_of_a_step():
    start = datetime.datetime(2024, 1, 1)
    load = [["time", "load"]] + [
        [start + datetime.timedelta(minutes=15 * k), 950] for k in range(8)
    ]
    assert call("REL_LOLE", T1, load) == pytest.approx(2 * (1 - 0.95**10))


def test_days_take_the_highest_of_the_steps_that_touch_them():
    load = [["load", "duration"], [950, 30], [0, 10], [850, 60], [2000, 1]]
    one_out, two_out = call("REL_DEFICIT_PROB", T1, [[950, 850]])[0]
    assert indices(T1, load)["lole_days"] == pytest.approx(2 * one_out + 2 * two_out + 1)


def test_load_net_of_wind_may_be_negative():
    load = np.array([-200.0, 0.0, 950.0])
    short, mean, _ = deficits(*states([(100.0, 0.05)] * 10), load, 0.1 * abs(load) + 1e-9)
    found = indices(T1, load, None, None, "load_sd_relative=0.1")
    assert found["eens"] == pytest.approx(mean.sum())
    assert found["neue_ppm"] == pytest.approx(1e6 * mean.sum() / 950)
    assert found["lolh"] == pytest.approx(short.sum())


def test_a_column_of_spreads_and_a_column_of_methods():
    found = call("REL_DEFICIT_PROB", T1, [[900], [500]], [[50], [50]])
    assert np.ravel(found) == pytest.approx([0.2556237694, 5.544275e-5])
    found = call("REL_DEFICIT_PROB", T1, 900, 50, [["exact"], ["normal"]])
    assert np.ravel(found) == pytest.approx([0.2556237694, 0.27852791])


@pytest.mark.parametrize("load", [900, [["value", "probability"], [800, 0.5], [900, 0.5]]])
@pytest.mark.parametrize(
    ("name", "between"),
    [
        *((index, ()) for index in ("DEFICIT_PROB", "DEFICIT_MEAN", "DEFICIT_VAR", "LOLE", "EENS")),
        ("CAPACITY_NEEDED", (3, "lolh")),
        ("ELCC", ([[100, 0.05]], "eens")),
    ],
)
def test_spreads_broadcast_beside_a_load_with_no_steps(name, between, load):
    def found(sd):
        return call(f"REL_{name}", T1, load, *between, sd)

    assert found([[0], [50]]) == [[found(0)], [found(50)]]
    assert found([[10, 50]]) == [[found(10), found(50)]]


def test_a_bad_spread_among_several_is_named():
    with raises("too_large", argument="load_sd"):
        call("REL_LOLE", T1, 900, [[50]] * 1001)
    with raises("fraction_or_mw", argument="load_sd", row=2):
        call("REL_LOLE", T1, 900, [[50], [0.02]])
    with raises("length_mismatch", argument="load_sd"):
        call("REL_ADEQUACY", T1, 900, [[10], [50]])


def test_a_load_equal_to_the_supply_is_met_whatever_the_rounding():
    assert call("REL_DEFICIT_PROB", 0.3, 0.1 + 0.2) == 0
    assert call("REL_DEFICIT_PROB", [[0.1, 0], [0.7, 0]], 0.8) == 0
    assert call("REL_DEFICIT_PROB", 0.3, 0.3000001) == 1
    assert indices(100, 50)["depth"] is None


def test_a_grid_is_reported():
    found = indices(rts79.UNITS, RTS_HOURS, None, None, "grid_step=10")
    assert found["grid_step"] == 10
    assert 1176.298 < found["eens"] < 1190


def test_many_cells_build_a_fleets_table_once(monkeypatch):
    TABLES.clear()
    builds, build = [], _capacity_table._build
    monkeypatch.setattr(_capacity_table, "_build", lambda *given: builds.append(1) or build(*given))
    for load in range(900, 950):
        call("REL_DEFICIT_PROB", T2, load)
        call("REL_EENS", T2, load, 20)
    assert len(builds) == 1


@pytest.mark.parametrize(
    ("error", "study", "reason"),
    [
        ("#NUM!", (900, 0.02), "load_sd_relative=0.02"),
        ("#NUM!", (900, -1), "negative"),
        ("#VALUE!", (900, 50, None, "load_sd_relative=0.02"), "spread already"),
        ("#VALUE!", ([["load", "sd"], [900, 50]], 50), "spread already"),
        ("#VALUE!", ([[900], [800]], [[5], [5], [5]]), "3 values for 2 steps"),
        ("#VALUE!", (900, None, None, "load_steps=7"), "needs a spread"),
        ("#NUM!", (900, 50, None, "load_steps=5"), "enter 7"),
        ("#VALUE!", (900, 50, "guess"), "gram_charlier"),
        ("#VALUE!", (900, 50, "exact", "exact_groups=1"), "does not apply"),
        ("#VALUE!", (900, 50, "normal", "order=6"), "does not apply"),
        ("#VALUE!", (900, 50, "poisson", "min_probability=0.01"), "does not apply"),
        ("#VALUE!", (900, 50, "poisson", "load_model=cumulants"), "does not apply"),
        ("#VALUE!", (900, 50, "normal", "grid_step=10"), "does not apply"),
        ("#NUM!", (900, 50, "gram_charlier", "order=5"), "4 or 6"),
        ("#NUM!", (1100, None, "gram_charlier"), "outside 0 to 1"),
        ("#VALUE!", ([900] * 365,), "step_hours=24"),
        ("#NUM!", (1e300,), "check the unit"),
    ],
)
def test_refusals(error, study, reason):
    assert reason in refusal(error, "REL_ADEQUACY", T1, *study)
