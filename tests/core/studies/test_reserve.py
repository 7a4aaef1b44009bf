import itertools

import numpy as np
import pytest

from gridrel import Fleet, Load, Series, adequacy, budget
from gridrel.adequacy import Candidates, Method
from gridrel.engines.copt._method import ONE_AREA_METHODS
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.one_area import RTS_LOAD, T1, T2, deficits, fleet_of, states

RTS = fleet_of(rts79.UNITS)
WEEK = RTS_LOAD[8400:8568]


@pytest.mark.parametrize("sd", [None, 40.0])
@pytest.mark.parametrize("index", ["lolh", "lole_days", "lolp", "eens"])
@pytest.mark.parametrize("factor", [0.01, 4])
def test_the_capacity_needed_is_the_least_that_meets_the_target(index, sd, factor):
    def risk(added):
        return getattr(adequacy.indices(RTS, Load.steps(WEEK - added, sd)), index)

    target = factor * risk(0)
    needed = adequacy.capacity_needed(RTS, Load.steps(WEEK, sd), target, index)
    assert risk(needed) <= target * (1 + 1e-11) < risk(needed - 1e-5)
    assert (needed > 0) == (factor < 1)


@pytest.mark.parametrize("method", ONE_AREA_METHODS)
def test_each_method_meets_the_target_by_its_own_measure(method):
    needed = adequacy.capacity_needed(fleet_of(T2), Load.steps(1080, 54), 0.01, "lolp", method)
    found = adequacy.deficit_probability(fleet_of(T2), Load.steps(1080 - needed, 54), method)
    assert found == pytest.approx(0.01, rel=1e-7)


def test_only_capacity_that_never_fails_meets_a_target_of_0():
    fleet = Fleet([10, 50], [0.01, 0], [1000, 1], derate=[0, 20], derate_probability=[0, 0.1])
    assert adequacy.capacity_needed(fleet, [100.0, 500.0], 0, "lolh") == 470


@pytest.mark.parametrize("index", ["lolh", "eens"])
def test_firm_capacity_carries_its_own_size_in_every_form(index):
    load = Load.steps(WEEK, 30)
    for firm in (75.0, Fleet([75], 0), Series([75], [1]), np.full(len(WEEK), 75.0)):
        assert adequacy.elcc(RTS, load, firm, index) == pytest.approx(75, abs=1e-6)


def test_an_output_carries_load_only_when_it_is_at_risk():
    load, fleet = Load.steps([900.0, 0.0], 50), fleet_of(T1)
    assert adequacy.elcc(fleet, load, [40.0, 0.0]) == pytest.approx(40, abs=1e-6)
    assert adequacy.elcc(fleet, load, [0.0, 40.0]) == pytest.approx(0, abs=1e-6)


def test_units_may_be_added_to_a_series():
    table, unit = adequacy.capacity_table(RTS).available, Fleet([400], 0.12)
    assert adequacy.elcc(table, RTS_LOAD, unit) == pytest.approx(260.551, abs=5e-4)


@pytest.mark.parametrize("method", [name for name in ONE_AREA_METHODS if name != "poisson"])
def test_an_estimate_of_a_series_credits_an_addition_with_none_of_its_error(method):
    table, load = adequacy.capacity_table(fleet_of(T2)).available, Load.steps(1080, 54)
    assert adequacy.elcc(table, load, Fleet([1], 0), method=method) == pytest.approx(1)


@pytest.mark.parametrize("name", ["normal", "gram_charlier", "equivalent_units", "poisson"])
@pytest.mark.parametrize("groups", [1, 2])
def test_a_larger_addition_pushes_no_group_out_of_those_held_exactly(name, groups):
    method = Method(name, exact_groups=groups)
    found = adequacy.elcc(fleet_of(T2), Load.steps(1080, 54), Fleet([301, 400], 0), method=method)
    assert found == pytest.approx(701)


def test_an_addition_with_maintenance_joins_a_series_only_exactly():
    load, unit = (
        Load.steps([90, 90], 5, 168),
        Fleet([20], 0, maintenance_start=1, maintenance_weeks=1),
    )
    table = Series([80, 100], [0.1, 0.9])
    same = Fleet([80, 20], [0, 0.1])
    assert adequacy.elcc(table, load, unit) == pytest.approx(adequacy.elcc(same, load, unit))
    with raises("needs_exact", argument="addition"):
        adequacy.elcc(table, load, unit, method="normal")


def test_the_optimal_reserve_is_the_lowest_point_of_the_cost_curve():
    found = adequacy.optimal_reserve(RTS, WEEK, 5000, 30_000)
    added = np.append(np.arange(0, 900.0), found.added)
    cost = 5000 * added + 30_000 * adequacy.risk_curve(RTS, WEEK, added).eens
    assert found.total_cost == pytest.approx(cost[-1], rel=1e-12)
    assert cost.argmin() == 900 and found.lolp <= found.markovich_lolp
    assert found.reserve == pytest.approx(3405 + found.added - 2850)


def test_nothing_is_added_where_nothing_pays():
    found = adequacy.optimal_reserve(RTS, WEEK, 50_000, 1)
    assert (found.added, found.markovich_lolp) == (0, None)
    assert found.total_cost == pytest.approx(adequacy.eens(RTS, WEEK))


def test_costs_are_yearly_however_many_weather_years_are_given():
    offer, years = Candidates(Fleet([100], 0.04), 50_000), np.tile(RTS_LOAD, 3)
    for function, price in [(adequacy.optimal_reserve, 50_000), (adequacy.optimal_build, offer)]:
        one, three = (function(RTS, load, price, 30_000) for load in (RTS_LOAD, years))
        for key in ("total_cost", "eens", "lolp", "markovich_lolp"):
            assert getattr(three, key) == pytest.approx(getattr(one, key), rel=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_the_optimal_build_is_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    present = [(100.0, 0.05), (100.0, 0.05), (60.0, 0.1)]
    sizes = random.uniform(15, 120, 3).round([0, 1, 7][seed % 3])
    rates, prices = random.choice([0, 0.03, 0.1, 0.3], 3), random.uniform(40, 60, 3)
    most = random.integers(1, 5, 3)
    load, sd = random.uniform(120, 330, 1500 if seed % 8 == 0 else 12), 15.0 * (seed % 4 == 1)
    voll = random.uniform(500, 8000) / len(load)

    def cost(counts):
        new = np.repeat(np.column_stack([sizes, rates]), counts, axis=0)
        return (
            prices * sizes @ counts + voll * deficits(*states([*present, *new]), load, sd)[1].sum()
        )

    cheapest = min(map(cost, itertools.product(*(range(limit + 1) for limit in most))))
    offer = Candidates(Fleet(sizes, rates), prices, most)
    found = adequacy.optimal_build(
        Fleet(*zip(*present, strict=True)), Load.steps(load, sd), offer, voll
    )
    assert found.total_cost == pytest.approx(cheapest, rel=1e-10)
    assert cost(list(found.counts.values())) == pytest.approx(cheapest, rel=1e-10)


@pytest.mark.parametrize("mode", ["exact", "as_load"])
def test_a_build_with_no_limits_under_maintenance(mode):
    load, method = Load.steps([250, 180, 240], hours=168), Method(maintenance=mode)

    def cost(large, small):
        fleet = Fleet(
            [100, 60, 90, 40], [0.05, 0.1, 0.08, 0.02], [2, 1, large, small],
            derate=[0, 0, 45, 0], derate_probability=[0, 0, 0.1, 0],
            maintenance_start=[0, 1, 0, 0], maintenance_weeks=1,
        )  # fmt: skip
        return 90 * 40 * large + 40 * 51 * small + 10 * adequacy.eens(fleet, load, method)

    present = Fleet([100, 60], [0.05, 0.1], [2, 1], maintenance_start=[0, 1], maintenance_weeks=1)
    new = Fleet([90, 40], [0.08, 0.02], derate=[45, 0], derate_probability=[0.1, 0])
    found = adequacy.optimal_build(present, load, Candidates(new, [40, 51]), 10, method)
    assert found.total_cost == pytest.approx(min(cost(a, b) for a in range(6) for b in range(10)))


def test_five_kinds_on_rts79_cannot_be_bettered_by_changing_a_unit_or_two():
    sizes, rates = np.array([155, 76, 50, 20, 12]), [0.04, 0.02, 0.01, 0.1, 0.02]
    prices = np.array([50_000, 51_500, 52_500, 48_000, 52_400])
    found = adequacy.optimal_build(RTS, RTS_LOAD, Candidates(Fleet(sizes, rates), prices), 1e5)
    for change in itertools.product([-1, 0, 1], repeat=5):
        counts = np.array(list(found.counts.values())) + change
        if counts.min() >= 0:
            fleet = Fleet(
                [*RTS.capacity, *sizes], [*RTS.outage_rate, *rates], [*RTS.count, *counts]
            )
            cost = prices * sizes @ counts + 1e5 * adequacy.eens(fleet, RTS_LOAD)
            assert cost >= found.total_cost * (1 - 1e-12)


def test_a_search_too_large_to_finish_is_refused(monkeypatch):
    monkeypatch.setattr(budget, "BUILD_BOUNDS", 1e7)
    offer = Candidates(Fleet(np.arange(1.0, 13.0), 0.05), 50_000)
    with raises("too_slow", argument="candidates"):
        adequacy.optimal_build(RTS, RTS_LOAD, offer, 1e5)


def test_peak_scaling_is_least_squares_on_the_peak_hour_and_its_day():
    reserves = [0, 50, 200, 300]
    short = np.array([adequacy.deficit_probability(RTS, RTS_LOAD - firm) for firm in reserves])
    mean = np.array([adequacy.deficit_mean(RTS, RTS_LOAD - firm) for firm in reserves])
    peak = RTS_LOAD.argmax()
    day = mean.reshape(4, -1, 24)[:, peak // 24].mean(axis=1)
    lolp, deficit = short.mean(axis=1), mean.mean(axis=1)
    pairs = [(short[:, peak], lolp), (mean[:, peak], deficit), (day, deficit), (lolp, deficit)]
    found = adequacy.peak_scaling(RTS, RTS_LOAD, reserves)
    for row, (x, y) in enumerate(pairs):
        assert [found.slope[row], found.intercept[row]] == pytest.approx(np.polyfit(x, y, 1))
        assert found.r_squared[row] == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)
