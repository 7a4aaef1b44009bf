"""Chronological simulation, against analytic results and hand-worked stores."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from gridrel import Fleet, Load, Series, budget
from gridrel.cache import TABLES
from gridrel.engines.flows._loss_sharing import POLICIES
from gridrel.engines.monte_carlo._running_moments import UpperQuantile
from gridrel.network import AreaLoads, Network, Storage, Ties, simulate
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.meshes import LOPSIDED
from support.stores import assert_near, plain_years

RTS = Fleet.from_frame(pd.DataFrame(rts79.UNITS[1:], columns=rts79.UNITS[0]))


def test_rts79_agrees_with_the_analytic_and_the_stated_results():
    result = plain_years(Network(RTS, {"A": rts79.hourly_load()}), years=8000)
    assert_near(result, lolh=9.394175, eens=1176.298, events=1.907, deficit_days=1.585)


def test_derated_states_and_load_error_agree_with_the_analytic_results():
    table = pd.DataFrame(rts79.DERATED_UNITS[1:], columns=rts79.DERATED_UNITS[0])
    derated = Fleet.from_frame(table.assign(mttr=RTS.mttr))
    load = rts79.hourly_load()
    assert_near(
        plain_years(Network(derated, {"A": load}), years=4000), lolh=5.665943, eens=650.7466
    )
    uncertain = Load.steps(load).with_relative_spread(0.02).with_stepped_spread()
    assert_near(
        plain_years(Network(RTS, {"A": uncertain}), years=4000), lolh=10.01962, eens=1270.709
    )


@pytest.mark.parametrize("policy", POLICIES)
def test_a_mesh_with_failing_ties_agrees_with_enumeration(policy):
    result = plain_years(LOPSIDED.network(), years=100_000, policy=policy)
    chance, mean = LOPSIDED.risk(policy)
    for row in (0, -1):
        assert_near(result, row, lolh=2 * chance[row], eens=2 * mean[row])
    assert (abs(result.lolh - 2 * chance) <= 3.5 * result.lolh_se).all()


@pytest.mark.parametrize("mttr", [1e-9, 0.5, 5, 1e9])
def test_events_follow_the_repair_time_however_short_or_long(mttr):
    result = plain_years(Network(Fleet(10, 0.2, mttr=mttr), {"A": [5] * 48}), years=4000)
    fails = 0.2 * -np.expm1(-1 / (0.8 * mttr))
    assert_near(result, lolh=9.6, eens=48, events=0.2 + 47 * 0.8 * fails)


def test_a_unit_on_maintenance_is_away_and_cannot_fail_as_well():
    # Out in the last week of each of two years, and so in the first.
    plan = {"maintenance_start": [52, 0], "maintenance_weeks": [2, 0]}
    fleet = Fleet([10, 4], [0.3, 0], mttr=100, **plan)
    loads = AreaLoads({"A": np.full(2 * 364, 6)}).timed(step_hours=24)
    hours = 24 * (28 + 700 * 0.3)
    result = plain_years(Network(fleet, loads), years=2000)
    assert_near(result, lolh=hours, eens=2 * hours, deficit_days=hours / 24)


def test_constant_loads_stand_for_the_period():
    fleet = Fleet(15, 0.1, mttr=9)
    ties = Ties(["A"], ["B"], 8, outage_rate=0.1, mttr=9)
    loads = AreaLoads({"A": 8, "B": 9}).timed(hours=100)
    result = plain_years(Network({"A": fleet, "B": fleet}, loads, ties))
    assert_near(result, lolh=19, eens=64.7)


@pytest.mark.parametrize(
    ("load", "storage", "lolh", "events", "eens"),
    [
        ([120, 90, 130], Storage(25, 30, efficiency=0.8), 1, 1, 12),
        ([130, 130], Storage(20, 100), 2, 1, 20),  # power binds
        ([0, 130, 0, 0, 130], Storage(20, 30, efficiency=0.5, initial=0), 2, 2, 20 + 10),
        ([0, 0, 0, 120, 120], Storage(50, 30, initial=0.5), 1, 1, 10),  # energy binds
        ([110, 120], Storage([10, 10], [10, 20]), 0, 0, 0),  # the longer store goes first
        ([110, 120], Storage([10, 10], [20, 10]), 0, 0, 0),
        ([90, 120], Storage(10, 20, efficiency=[1, 1], initial=[0.5, 0]), 0, 0, 0),
        ([100, 120], Storage(10, 20, initial=[1, 0]), 1, 1, 10),  # no store charges another
        ([120], Storage(0, 50), 8760, 1, 20 * 8760),
    ],
)
def test_hand_worked_stores(load, storage, lolh, events, eens):
    result = plain_years(Network(100, {"A": load}), storage, years=3)
    found = result.lolh[0], result.events[0], result.eens[0], result.eens_p95[0]
    assert found == pytest.approx((lolh, events, eens, eens))
    assert result.eens_se[0] == 0


def test_half_hours_halve_the_energy_moved():
    loads = AreaLoads({"A": [120, 90, 130]}).timed(step_hours=0.5)
    result = plain_years(Network(100, loads), Storage(25, 15, efficiency=0.8), years=2)
    assert (result.lolh[0], result.eens[0]) == pytest.approx((0.5, 6))


def test_a_store_charges_and_helps_only_through_the_tie():
    loads = {"A": [50, 50, 130], "B": [0, 0, 0]}
    network = Network({"A": 100, "B": 0}, loads, Ties(["A"], ["B"], 10, 25))
    assert plain_years(network, Storage(99, 99, ["B"], initial=0), years=2).eens == pytest.approx(
        [10, 0, 10]
    )
    assert plain_years(network, Storage(99, 99, ["b"]), years=2).eens == pytest.approx([5, 0, 5])


def test_a_store_that_never_empties_is_firm_capacity_under_the_same_outages():
    load = rts79.hourly_load()
    stored = plain_years(Network(RTS, {"A": load}), Storage(150, 1e9), years=50)
    firm = plain_years(Network(RTS, {"A": load - 150}), years=50)
    assert stored.eens[0] > 0
    pd.testing.assert_frame_equal(stored.to_frame(), firm.to_frame())


def test_no_deficit_seen_is_not_a_risk_of_zero():
    rare = Network(Fleet(10, 1e-7, mttr=5), {"A": [5] * 100})
    aimed, result = simulate(rare, years=100), simulate(rare, years=100, sampling="plain")
    assert abs(aimed.lolh[0] - 1e-5) < 3 * aimed.lolh_se[0] < 5e-6
    assert result.lolh[0] == 0
    assert result.lolh_se[0] > 1e-5 and result.eens_se[0] > 5e-5 and result.events_se[0] > 0
    covered = Network(Fleet([10, 5], [0.1, 0], mttr=5), {"A": [5] * 100})
    assert simulate(covered, years=100).eens_se[0] == 0


def test_one_year_has_no_standard_error():
    assert np.isnan(plain_years(LOPSIDED.network(), years=1).eens_se).all()


def test_the_result_depends_on_the_seed_and_not_on_workers_or_batches(monkeypatch):
    network, storage = Network(RTS, {"A": rts79.hourly_load()}), Storage(100, 300)
    alone = simulate(network, storage, years=2000, seed=7).to_frame()
    assert not alone.equals(simulate(network, storage, years=2000, seed=8).to_frame())
    monkeypatch.setattr(budget, "BYTES_AT_ONCE", 1)
    with ThreadPoolExecutor(3) as pool:
        assert alone.equals(
            simulate(network, storage, years=2000, seed=7, executor=pool).to_frame()
        )


def test_an_event_that_spans_two_chunks_of_steps_counts_once():
    """There are some 68,000 steps in deficit, which are worked on about 30,000 at a time."""
    result = plain_years(Network(100, {"A": [0] * 23 + [101] * 170 + [0, 101]}), years=400)
    assert (result.lolh[0], result.events[0], result.deficit_days[0]) == (171, 2, 9)


def test_memory_does_not_grow_with_the_years(monkeypatch):
    monkeypatch.setattr(TABLES, "max_bytes", 0)
    monkeypatch.setattr(budget, "YEARS_AT_ONCE", 2500)
    network = Network(Fleet(10, 0.01, mttr=50), {"A": [5] * 2000})
    peaks = []
    for years in (5000, 20_000):
        TABLES.clear()
        tracemalloc.start()
        plain_years(network, years=years)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0] < 300e6


@pytest.mark.parametrize("samples", [1, 2, 21, 1000])
def test_the_running_percentile_is_numpys(samples):
    values = np.random.default_rng(samples).exponential(size=(2, samples))
    quantile = UpperQuantile(0.95, 1000, 2)
    for start in range(0, samples, 7):
        part = values[:, start : start + 7]
        quantile.add(part, np.full(part.shape[1], 1 / samples))
    assert quantile.value_and_error()[0] == pytest.approx(np.quantile(values, 0.95, axis=1))


EVEN = {"A": 1, "B": 1}


@pytest.mark.parametrize(
    ("network", "storage", "refusal"),
    [
        (Network(Fleet(10, 0.1), {"A": [5, 5]}), None, ("missing_mttr", "units")),
        (Network(Series([0, 9], [0.5, 0.5]), {"A": [5, 5]}), None, ("not_chronological", "units")),
        (Network(9, {"A": Load.steps(5, 2)}), None, ("not_chronological", "loads")),
        (Network(9, {"A": Load.steps([5, 5], hours=[1, 2])}), None, ("unequal_steps", "loads")),
        (Network(0, EVEN, Ties("A", "B", 5, outage_rate=0.1)), None, ("missing_mttr", "ties")),
        (Network(0, EVEN), Storage(1, 1), ("missing_area", "storage")),
        (Network(0, EVEN), Storage(1, 1, ["C"]), ("unknown_area", "storage")),
    ],
)
def test_what_has_no_chronology_or_place_is_refused(network, storage, refusal):
    with raises(*refusal):
        plain_years(network, storage)
