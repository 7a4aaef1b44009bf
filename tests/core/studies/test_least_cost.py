import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from gridrel import OutOfRangeError, System
from support.diagnostics import raises, warns
from support.planning import CANDIDATES, FORECAST, LOADS, TWO_AREAS, UNITS

# A profile that only a candidate names.
pytestmark = pytest.mark.filterwarnings("ignore:loads.*nothing names it")

TWO_DAYS = (
    [["capacity", "outage_rate", "count", "mttr"], [100, 0.1, 3, 10]],
    [["load"], *([load] for load in ([150] * 8 + [220] * 8 + [260] * 4 + [180] * 4) * 2)],
)
FIRM_OR_BATTERY = [
    ["name", "capacity", "outage_rate", "energy", "cost", "max_count"],
    ["Firm", 20, 0, None, 90_000, 4],
    ["Battery", 20, 0, 80, 40_000, 5],
]


def worked_plan(candidates=CANDIDATES, target=20, index="eens", **options):
    system = System(UNITS, LOADS, forecast=FORECAST)
    return system.least_cost(candidates, target, index, **{"scenario": "Base"} | options)


def with_column(table, header, *cells):
    return [[*row, cell] for row, cell in zip(table, [header, *cells], strict=True)]


def counts_of(plan):
    return np.array(list(plan.counts.values())).T.tolist()


@pytest.mark.parametrize(("discount", "total"), [(None, 19_500_000), (0.07, 17_501_310.16)])
def test_worked_plan(discount, total):
    plan = worked_plan(discount=discount)
    assert counts_of(plan) == [[0, 0, 2], [0, 0, 2], [0, 1, 2]]
    assert plan.cost.tolist() == approx([2.5e6, 2.5e6, 14.5e6, total], abs=0.01)
    assert plan.risk[:-1].tolist() == approx([19.856, 19.9, 18.401537], abs=1e-6)
    assert (plan.gap, plan.status) == (0, "optimal")
    assert plan.to_frame().loc[2032, "Large"] == 1


@pytest.mark.parametrize(
    ("target", "counts", "cost", "eens"),
    [(150, [1, 1], 2.6e6, 137.04), (200, [1, 0], 1.8e6, 185.6), (250, [0, 2], 1.6e6, 201.97)],
)
def test_worked_plans_with_a_battery_are_not_called_optimal(target, counts, cost, eens):
    plan = System(*TWO_DAYS).least_cost(FIRM_OR_BATTERY, target, "eens")
    assert (counts_of(plan), plan.total_cost) == ([counts], cost)
    assert plan.risk[0] == approx(eens, abs=max(0.01, 3 * np.nan_to_num(plan.risk_se[0])))
    assert math.isnan(plan.gap)
    assert plan.status == "best found"


def test_an_hour_less_costs_what_the_stricter_plan_costs_more():
    system = System(*TWO_DAYS, forecast=[["year", "scale"], [2030, 1], [2031, 1.1]])
    offer = [["name", "capacity", "outage_rate", "cost", "max_count"], ["Gas", 10, 0.05, 9e4, 12]]
    plan, stricter = (system.least_cost(offer, hours, "lolh", discount=0.1) for hours in (4, 3))
    assert plan.cost_per_hour[-1] > 0
    assert plan.cost_per_hour.tolist() == approx((stricter.cost - plan.cost).tolist())


def test_a_standard_in_ppm_is_each_years_share_of_its_own_energy():
    plan = worked_plan(target=15_000, index="neue_ppm")
    assert (plan.risk[:-1] <= 15_000).all()
    assert plan.risk[:-1] == approx(1e6 * plan.eens[:-1] / [1340, 1480, 1481.0526])


def test_a_candidate_stands_only_in_its_own_years_and_scenario():
    late = with_column(CANDIDATES, "online", None, None, 2031)
    assert counts_of(worked_plan(late))[0] == [1, 0, 0]
    gone = with_column(CANDIDATES, "retired", None, None, 2032)
    assert worked_plan(gone).counts["Wind"].tolist() == [2, 2, 0]
    other = with_column(CANDIDATES, "scenario", None, "Build", None)
    assert not worked_plan(other).counts["Large"].any()


def test_one_year_of_a_forecast():
    plan = worked_plan(year=2032)
    assert (plan.year, counts_of(plan)) == ((2032, "total"), [[0, 1, 2]])


def test_a_tie_between_areas_that_had_none():
    offer = [
        ["name", "area", "capacity", "outage_rate", "from", "to", "cost", "max_count"],
        ["Gas", "A", 40, 0.05, None, None, 90_000, 3],
        ["Line", None, 40, None, "A", "B", 30_000, 2],
    ]
    plan = System(*TWO_AREAS[:2]).least_cost(offer, 23, "eens")
    assert (counts_of(plan), plan.status) == ([[0, 1]], "optimal")
    assert plan.risk[0] == approx(22.450916)


def test_no_plan_names_the_year_the_shortfall_and_the_limit():
    few = [CANDIDATES[0], [*CANDIDATES[1][:-1], 1], CANDIDATES[3]]
    with raises("no_plan", argument="candidates", row=2) as caught:
        worked_plan(few)
    built = [
        *UNITS,
        ["Small", 50, 1, 0.05, 5, *[None] * 4],
        ["W", 200, 1, 0, None, "wind", None, None, None],
    ]
    firm = System(built, LOADS, forecast=FORECAST).firm_needed(
        20, "eens", year=2032, scenario="Base"
    )
    assert "2032" in str(caught.value)
    assert f"{firm.firm:.1f} firm MW" in str(caught.value)


def test_no_plan_names_a_candidate_that_comes_too_late():
    with raises("no_plan", argument="candidates", row=3) as caught:
        worked_plan(with_column(CANDIDATES[:3], "online", 2031, 2031))
    assert "2030" in str(caught.value)
    assert "not offered" in str(caught.value)


@pytest.mark.parametrize(
    ("column", "cell", "code"),
    [(5, None, "blank"), (6, None, "blank"), (5, -1, "negative"), (0, "risk", "repeated_name")],
)
def test_a_candidate_needs_a_cost_a_limit_and_a_name_of_its_own(column, cell, code):
    offer = [list(row) for row in CANDIDATES]
    offer[2][column] = cell
    with raises(code, argument="candidates", row=3):
        worked_plan(offer)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"area": "all"}, "does_not_apply"),
        ({"discount": 7}, "above_one"),
        ({"voll": -1}, "negative"),
        ({"scenario": None}, "missing_argument"),
        ({"gap": 0.01, "method": "simulation"}, "does_not_apply"),
    ],
)
def test_options_that_cannot_apply(options, code):
    with raises(code, argument=next(iter(options))):
        worked_plan(**options)


def test_samples_cannot_show_a_risk_of_nothing():
    offer = [FIRM_OR_BATTERY[0], ["Firm", 300, 0, None, 90_000, 1], FIRM_OR_BATTERY[2]]
    with raises("zero_target", argument="target"):
        System(*TWO_DAYS).least_cost(offer, 0, "lolh")


def test_a_search_that_is_stopped_gives_its_best_plan_so_far():
    totals, costs = [], set()
    worked_plan(progress=lambda done, total: totals.append(done))
    for share in (0.1, 0.3, 0.9):

        def progress(done, total, limit=share * totals[-1]):
            if done > limit:
                raise OutOfRangeError("", "too long", code="too_slow")

        with warns("search_stopped"):
            plan = worked_plan(progress=progress)
        assert (plan.risk[:-1] <= 20).all()
        assert np.isnan(plan.cost_per_hour).all()
        assert plan.status == ("optimal" if plan.gap == 0 else "stopped early")
        assert not plan.total_cost > 19_500_000 * (1 + plan.gap)
        costs.add(plan.total_cost)
    assert len(costs) > 1


def test_the_chart_stacks_the_megawatts_built():
    pytest.importorskip("matplotlib").use("agg")
    bars = worked_plan().plot().patches
    assert [bar.get_y() + bar.get_height() for bar in bars] == [0, 0, 200, 100, 100, 300]


def least_by_trying_all(risks, cost, target, factors):
    """`risks` are the index and the cost of lost load, by years and counts. Plans only grow."""
    least = 0.0
    for (risk, lost), factor in zip(risks, factors, strict=True):
        counts = np.indices(risk.shape)
        least = least + np.where(
            risk <= target, factor * (np.tensordot(cost, counts, 1) + lost), np.inf
        )
        for axis in range(risk.ndim):
            least = np.minimum.accumulate(least, axis)
    return least.min()


def between(values, random):
    """A target clear of every plan's risk, which the largest plan meets."""
    values = np.unique(np.round(values, 5))
    at = int(random.uniform(0.1, 0.7) * (len(values) - 1))
    return float(values[at : at + 2].mean() + 1e-5 * (len(values) == 1))


def lumpy_case(seed):
    """One area with two kinds of unit that fail and a wind farm, and every plan's risk."""
    random = np.random.default_rng(seed)
    load, wind = random.integers(180, 380, 6) + 0.5, random.integers(0, 11, 6) / 10
    scales = 1 + np.cumsum(random.integers(-1, 4, random.integers(1, 4))) / 20
    size = np.array([random.choice([20, 30, 50]), random.choice([120, 200, 300]), 40])
    rate, most = random.choice([0.02, 0.1, 0.3], 2), random.integers([2, 1, 1], [6, 3, 5])
    cost = random.uniform([70, 25, 10], [100, 70, 60]).round()
    index, voll = random.choice(["eens", "lolh"]), random.choice([0, 0, 100, 1000])
    risks = np.zeros((len(scales), 2, *most + 1))
    for counts in itertools.product(*map(range, most + 1)):
        supply, chance = np.zeros(1), np.ones(1)
        for mw, out, count in [(100, 0.1, 3), *zip(size, rate, counts, strict=False)]:
            up = np.arange(count + 1)
            supply = np.add.outer(supply, mw * up).ravel()
            chance = np.outer(chance, binom.pmf(up, count, 1 - out)).ravel()
        short = (np.outer(scales, load) - 40 * counts[2] * wind)[..., None] - supply
        eens, lolh = ((deficit @ chance).sum(axis=1) for deficit in (short.clip(0), short > 1e-9))
        risks[:, :, *counts] = np.array([eens if index == "eens" else lolh, voll * eens]).T
    offer = [
        ["name", "capacity", "outage_rate", "output_profile", "cost", "max_count"],
        *zip("ABC", size, [*rate, 0], [None, None, "wind"], cost, most, strict=True),
    ]
    system = System(
        [["capacity", "outage_rate", "count"], [100, 0.1, 3]],
        [["load", "wind"], *map(list, zip(load, wind, strict=True))],
        forecast=[["year", "scale"], *map(list, enumerate(scales, 2030))],
    )
    target = between(risks[scales.argmax(), 0], random)
    least = least_by_trying_all(risks, cost * size, target, 1.1 ** -np.arange(len(scales)))
    return system.least_cost(list(map(list, offer)), target, index, discount=0.1, voll=voll), least


def seeds(quick, slow):
    later = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, quick + slow))
    return [*range(quick), *later]


@pytest.mark.parametrize("seed", seeds(4, 156))
def test_lumpy_units_against_every_plan(seed):
    plan, least = lumpy_case(seed)
    assert (plan.total_cost, plan.status) == (approx(least, rel=1e-9), "optimal")


def deficits_with_a_battery(net_load, power, energy):
    charge, short = 0.0, []
    for need in net_load:
        flow = np.clip(need, -min(power, energy - charge), min(power, charge))
        charge -= flow
        short.append(max(need - flow, 0.0))
    return np.array(short)


@pytest.mark.parametrize("seed", seeds(2, 38))
def test_solar_and_batteries_against_every_plan(seed):
    """Nothing fails, and only the sun can charge a battery for the evening."""
    random = np.random.default_rng(seed)
    load, sun = 100.5 + random.integers(0, 50, 8), np.array([0.5, 1, 1, 0.7, 0.1, 0, 0, 0])
    cost, index = (
        random.uniform([90, 5, 10], [150, 20, 40]).round(),
        random.choice(["eens", "lolh"]),
    )
    risks = np.zeros((1, 2, 4, 5, 4))
    for firm, solar, battery in np.ndindex(risks.shape[2:]):
        net_load = load - 100 - 15 * firm - 30 * solar * sun
        short = deficits_with_a_battery(net_load, 15 * battery, 45 * battery)
        risks[0, 0, firm, solar, battery] = (short if index == "eens" else short > 1e-9).sum()
    none, solar, battery, both = risks[0, 0, 0, [0, 4, 0, 4], [0, 0, 3, 3]]
    assert none - both > (none - solar) + (none - battery)
    offer = [
        [
            "name",
            "capacity",
            "outage_rate",
            "output_profile",
            "energy",
            "initial",
            "cost",
            "max_count",
        ],
        ["Firm", 15, 0, None, None, None, cost[0], 3],
        ["Solar", 30, 0, "sun", None, None, cost[1], 4],
        ["Battery", 15, 0, None, 45, 0, cost[2], 3],
    ]
    target = between(risks[0, 0], random)
    system = System(100, [["load", "sun"], *map(list, zip(load, sun, strict=True))])
    least = least_by_trying_all(risks, cost * [15, 30, 15], target, [1])
    assert system.least_cost(offer, target, index, years=2).total_cost == approx(least)


@pytest.mark.parametrize("seed", seeds(1, 19))
def test_two_areas_and_a_tie_against_every_plan(seed):
    random = np.random.default_rng(seed)
    loads, cost = random.integers(110, 260, (3, 2)) + 0.5, random.uniform([60, 40, 10], 90).round()
    index, risks = random.choice(["eens", "eens", "lolh"]), np.zeros((1, 2, 4, 3, 4))
    for counts in np.ndindex(risks.shape[2:]):
        rows = [
            (100, 0.1, 3),
            (30, 0.05, counts[0]),
            (60, 0.05, 4),
            (90, 0.2, counts[1]),
            (25, 0.1, counts[2]),
        ]
        up = np.indices([count + 1 for *_, count in rows]).reshape(5, -1)
        size, rate, count = np.array(rows).T[..., None]
        mw, chance = size * up, binom.pmf(up, count, 1 - rate).prod(axis=0)
        a, b = loads[:, :1] - mw[0] - mw[1], loads[:, 1:] - mw[2] - mw[3]
        short = np.max([0 * a, a + b, a - mw[4], b - mw[4]], axis=0)
        risks[0, 0, *counts] = ((short if index == "eens" else short > 0) @ chance).sum()
    offer = [
        ["name", "area", "capacity", "outage_rate", "from", "to", "cost", "max_count"],
        ["Gas", "A", 30, 0.05, None, None, cost[0], 3],
        ["Coal", "B", 90, 0.2, None, None, cost[1], 2],
        ["Line", None, 25, 0.1, "A", "B", cost[2], 3],
    ]
    target = between(risks[0, 0], random)
    plan = System(TWO_AREAS[0], [["A", "B"], *loads.tolist()]).least_cost(offer, target, index)
    least = least_by_trying_all(risks, cost * [30, 90, 25], target, [1])
    assert (plan.total_cost, plan.status) == (approx(least), "optimal")


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_a_sampled_plan_meets_its_standard_on_other_years(seed):
    index, target = [
        ("eens", 90 + 12 * seed),
        ("lolh", 2 + seed / 4),
        ("deficit_days", 0.3 + seed / 40),
    ][seed % 3]
    system = System(*TWO_DAYS)
    plan = system.least_cost(FIRM_OR_BATTERY, target, index, seed=seed, years=400)
    assert plan.risk[0] <= target + np.nan_to_num(plan.risk_se[0])
    (firm,), (batteries,) = plan.counts.values()
    built = system.changed(
        units=[*TWO_DAYS[0], [20, 0, firm, None]],
        storage=[["power", "energy", "count"], [20, 80, batteries]],
    )
    found = built.firm_needed(target, index, seed=1000 + seed, years=4000)
    error = np.hypot(*np.nan_to_num([plan.risk_se[0], found.risk_se]))
    assert found.risk == approx(plan.risk[0], abs=4 * error + 1e-9)
    assert found.risk <= target + 3 * error
