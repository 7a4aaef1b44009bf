import datetime
import math
import random

import numpy as np
import pytest

from gridrel.engines.copt._method import ONE_AREA_METHODS
from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS, evaluate
from gridrel_workbooks.datasets import rts79
from gridrel_workbooks.datasets.small_fleets import OFFER
from support.one_area import RTS_HOURS, T1
from support.results import columns, refusal, summary

TEXTBOOK = (50, "exact", "hours=6000")


def build(offer):
    return summary(call("REL_OPTIMAL_BUILD", T1, 900, offer, 1000, *TEXTBOOK))


def test_markovich_and_the_firm_reserve():
    assert call("REL_MARKOVICH", [[42_000], [6000]], 1000, 6000) == [[0.007], [0.001]]
    found = summary(call("REL_OPTIMAL_RESERVE", T1, 900, 42_000, 1000, *TEXTBOOK))
    assert list(found) == ["added", "reserve", "lolp", "markovich_lolp", "eens", "total_cost"]
    expected = [206.07954, 306.07954, 0.007, 0.007, 1831.58107, 10_486_921.6]
    assert list(found.values()) == pytest.approx(expected, rel=2e-8)


def test_whole_units_in_the_textbook_case():
    found = build(OFFER[:2])
    assert list(found) == ["Large", "lolp", "markovich_lolp", "eens", "total_cost"]
    assert (found["Large"], round(found["total_cost"])) == (2, 12_191_108)
    assert (round(found["lolp"], 6), found["markovich_lolp"]) == (0.013114, 0.007)
    assert round(build([[*OFFER[0], "max_count"], [*OFFER[1], 1]])["total_cost"]) == 25_589_804
    three = 3 * 4_200_000 + 1000 * call("REL_EENS", [[100, 0.05, 13]], 900, *TEXTBOOK)
    assert round(three) == 13_176_949
    found = build(OFFER)
    assert (found["Large"], found["Small"], round(found["total_cost"], 2)) == (2, 1, 11_926_534.75)


@pytest.mark.parametrize(
    ("header", "cost"),
    [("Cost, $/kW-year", 42), ("Fixed cost (EUR/MW/yr)", 42_000), ("Затраты, руб/кВт·год", 42)],
)
def test_a_cost_is_read_in_the_unit_of_its_header(header, cost):
    found = build([["PMax MW", "FOR, %", header], [100, 5, cost]])
    assert (found["candidate 1"], round(found["total_cost"])) == (2, 12_191_108)


def test_rts79():
    assert call("REL_CAPACITY_NEEDED", rts79.UNITS, RTS_HOURS, 3, "lolh") == 147.216
    found = call("REL_ELCC", rts79.UNITS, RTS_HOURS, [[400, 0.12]], [["lolh", "eens"]])
    assert found[0] == pytest.approx([260.551, 247.967], abs=5e-4)


def test_a_stepped_risk_gives_the_least_capacity_and_the_most_load():
    assert call("REL_CAPACITY_NEEDED", T1, 850, [[0.02, 0.1]], "lolp") == [[50, -50]]
    assert call("REL_ELCC", T1, 850, 100) == 150


def test_an_addition_is_read_as_units_or_as_an_output():
    def elcc(addition):
        return call("REL_ELCC", T1, [[900]] * 24, addition, "lolh", 50)

    for units in (
        [[100, 0.05]],
        [[100, 0.05, 1]],
        [["Unit", "MW", "FOR"], ["New", 100, "5%"]],
        [["value", "probability"], [0, 0.05], [100, 0.95]],
    ):
        assert elcc(units) == pytest.approx(93.2926566)
    times = [datetime.datetime(2024, 1, 1, hour) for hour in range(24)]
    for output in (
        [[30]] * 24,
        [[30] * 24],
        [["Wind, GW"], *[[0.03]] * 24],
        [["MW"], *[[30]] * 24],
        [["time", "output"], *([time, 30] for time in times)],
        [[time, 30] for time in times],
    ):
        assert elcc(output) == pytest.approx(30)


def test_a_plan_feeds_straight_back_in():
    header = "name area capacity FOR count mttr maintenance_weeks derate derate_probability"
    units = [
        header.split(),
        ["Coal", "North", 100, 0.05, 3, 50, 1, 40, 0.1],
        ["Hydro", "South", 50, 0.01, 1, None, None, None, None],
    ]
    load = [["load", "duration"], [300, 168], [150, 168], [160, 168], [290, 168], [170, 168]]
    plan = call("REL_MAINTENANCE_PLAN", units, load)
    found = columns(plan)
    assert found["name"] == ["Coal #1", "Coal #2", "Coal #3", "Hydro"]
    assert sorted(found["maintenance_start"][:3]) == [2, 3, 5]
    assert call("REL_COPT", plan)[-1] == pytest.approx(call("REL_COPT", units)[-1])
    assert columns(call("REL_WEEKLY_RISK", plan, load))["maintenance"] == [0, 100, 100, 0, 100]
    assert call("REL_MAINTENANCE_PLAN", plan, load) == plan


WEEKS = [["capacity", "outage_rate", "maintenance_weeks"], [100, 0.05, 2]]


@pytest.mark.parametrize(
    ("error", "formula", "reason"),
    [
        ("#NUM!", ("MARKOVICH", 42_000, 1, 6000), "no reserve pays"),
        ("#NUM!", ("CAPACITY_NEEDED", T1, 900, 0, "lolh", 50), "risk of 0"),
        ("#NUM!", ("CAPACITY_NEEDED", T1, 900, 1, "lolp"), "any load meets"),
        ("#NUM!", ("CAPACITY_NEEDED", T1, 900, -1, "eens"), "negative"),
        ("#VALUE!", ("CAPACITY_NEEDED", T1, 900, 3), "index: is missing"),
        ("#NUM!", ("ELCC", 1000, 900, 50), "never at risk"),
        ("#NUM!", ("ELCC", T1, 2000, 50), "never met"),
        ("#VALUE!", ("ELCC", T1, [900] * 5, [10] * 4), "4 steps, but the load has 5"),
        ("#VALUE!", ("ELCC", T1, [900] * 2, [["capacity"], [10], [10]]), "no outage rate"),
        ("#VALUE!", ("OPTIMAL_BUILD", T1, 900, [[100, 0.05, 1]], 1000), "no header"),
        ("#VALUE!", ("OPTIMAL_BUILD", T1, 900, [*OFFER, OFFER[1]], 1000), "row 4"),
        ("#NUM!", ("OPTIMAL_BUILD", T1, 900, [OFFER[0], ["A", 1, 0, 0]], 1000), "max_count"),
        (
            "#VALUE!",
            ("OPTIMAL_BUILD", T1, 900, [["capacity", "FOR", "Cost, $/kW"], [1, 0, 9]], 1000),
            "kW-year",
        ),
        ("#VALUE!", ("MAINTENANCE_PLAN", T1, RTS_HOURS), "maintenance_weeks"),
        ("#VALUE!", ("MAINTENANCE_PLAN", WEEKS, 900), "no weeks"),
        ("#NUM!", ("MAINTENANCE_PLAN", WEEKS, [50] * 200), "do not fit"),
        ("#VALUE!", ("PEAK_SCALING", T1, [900, 800], 100), "several"),
        ("#VALUE!", ("PEAK_SCALING", T1, 900, [0, 100]), "no calendar"),
    ],
)
def test_refusals(error, formula, reason):
    assert reason in refusal(error, *formula)


ODD = [0, -1, 1, 0.5, 7, 53, 1e-308, 1e-12, 1e14, 1e308, None, "", "text"]


def odd_call(name, draw):
    """A call of this function in which a few numbers are odd ones."""

    def number(usual):
        return draw.choice(ODD) if draw.random() < 0.04 else usual

    def table(header, *rows):
        return [header.split(), *([number(cell) for cell in row] for row in rows)]

    kind = "capacity outage_rate count mttr maintenance_start maintenance_weeks"
    units = table(kind, [100, 0.05, 3, 50, 0, 1], [40, 0.1, 2, 20, draw.choice([0, 2]), 1.5])
    series = table("value probability", [200, 0.25], [350, 0.75])
    steps = table("load duration", [300, 168], [-20, 100], [250, 300])
    cycle = table("step hours load probability", [1, 8, 200, 1], [2, 16, 300, 1], [2, 16, 900, 0])
    options = {"load_sd_relative": 0.1, "load_steps": 7, "exact_groups": 1, "grid_step": 10}
    options |= {"hours": 100, "load_model": "normal", "maintenance": "as_load"}
    chosen = draw.sample(sorted(options), draw.choice([0, 0, 1, 2]))
    given = {
        "units": draw.choice([units, units, units, series, number(320)]),
        "load": draw.choice([steps, steps, series, cycle, number(300)]),
        "load_sd": draw.choice([None, number(20)]),
        "method": draw.choice([None, draw.choice(ONE_AREA_METHODS)]),
        "options": [[key, number(options[key])] for key in chosen] or None,
        "candidates": table("capacity FOR cost max_count", [50, 0.1, 90, 6], [20, 0, 99, 9]),
        "addition": draw.choice([units, series, number(30), [[number(30)], [0], [5]]]),
        "index": draw.choice(["lolh", "lole_days", "lolp", "eens"]),
        "reserves": [[number(0)], [number(50)], [100]],
    }
    return [
        given.get(argument.name, number(0.1 if argument.name == "target" else 40))
        for argument in FUNCTIONS[name].arguments
    ]


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, function in FUNCTIONS.items()
        if function.topic in ("One area", "Reserve planning") and "PROFILE" not in name
    ],
)
def test_odd_input_gives_a_number_or_a_reason(name):
    draw, answered = random.Random(name), 0
    for _ in range(60):
        arguments = odd_call(name, draw)
        value, reason, _ = evaluate(name, *arguments)
        assert "a fault in gridrel" not in (reason or ""), arguments
        cells = np.ravel(np.array(value, dtype=object))
        assert all(isinstance(cell, str) or math.isfinite(cell) for cell in cells), arguments
        answered += reason is None
    assert answered
