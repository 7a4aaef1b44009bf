"""Changes tried on one set of histories, and the worth of one more MW."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gridrel import Fleet, budget
from gridrel.cache import TABLES
from gridrel.engines.monte_carlo import Runner
from gridrel.engines.sequential import Change, Histories
from gridrel.engines.sequential._critical_periods import Screen
from gridrel.network import Network, Storage, simulate
from support.stores import DAY, TWO_DAYS, random_system


def energies(histories, *changes):
    return np.array([deficits.yearly("eens")[-1] for deficits in histories.replay(*changes)])


def test_the_records_add_up_to_the_simulation():
    network, storage = random_system(1, 3)
    histories = Histories(network, storage, years=40, policy="shared")
    [deficits], result = (
        histories.replay(Change(), by_area=True),
        simulate(network, storage, years=40, policy="shared", sampling="plain"),
    )
    for index in ("lolh", "eens", "deficit_days", "events"):
        mean, error = histories.years.mean_and_error(deficits.yearly(index))
        assert mean == pytest.approx(getattr(result, index))
        assert error == pytest.approx(getattr(result, f"{index}_se"))
    assert deficits.mw[:-1].sum(axis=0) == pytest.approx(deficits.mw[-1])


@pytest.mark.parametrize("mw", [-45, 3, 70, 1000])
def test_added_need_is_a_higher_load_under_the_same_outages(mw):
    storage = Storage(40, 120, self_discharge=0.01)
    histories = Histories(TWO_DAYS, storage, years=200)
    energies(histories, Change())
    higher = Network(TWO_DAYS.supply[0], {"A": np.add(DAY * 2, mw)})
    expected = energies(Histories(higher, storage, years=200), Change())
    assert energies(histories, Change(mw)) == pytest.approx(expected)


@pytest.mark.parametrize("factor", [0, 0.5, 1.01, 3])
def test_a_scaled_row_is_that_row_at_another_size(factor):
    def system(unit, store):
        fleet = Fleet([100, 30 * unit], 0.1, [2, 3], mttr=10, name=["G1", "G2"])
        failing = {"outage_rate": 0.2, "mttr": 9, "name": ["dam 1", "cell 1"]}
        size = np.array([store, 1])
        storage = Storage(20 * size, [90, 30] * size, inflow=[2, 0] * size, **failing)
        return Histories(Network(fleet, {"A": DAY * 2}), storage, years=100)

    found = energies(system(1, 1), Change(units=[1, factor]), Change(stores=[factor, 1]), Change())
    expected = [
        energies(system(*sizes), Change())[0] for sizes in [(factor, 1), (1, factor), (1, 1)]
    ]
    assert found == pytest.approx(np.array(expected))


def check_marginals(seed):
    areas = [1, 3, 2, 7][seed % 4]
    network, storage = random_system(seed, areas)
    storage = storage.changed(max_days=np.full(4, np.nan)) if seed % 5 else None
    histories, step = Histories(network, storage, years=6), 1e-5
    changes = [Change(-step * row) for row in np.eye(areas)]
    changes += [Change(units=1 + step / 10 * row) for row in np.eye(3 * areas)]
    changes += [Change(stores=1 + step * row) for row in np.eye(4 if storage else 0)]
    base, *others = energies(histories, Change(), *changes)
    found = histories.marginal_eens()
    assert found.firm.any()
    found = np.vstack([found.firm, found.units / 10, found.stores])
    assert np.allclose(found, (base - others) / step, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_marginals_are_the_slopes_of_replays(seed):
    check_marginals(seed)


def test_the_battery_of_two_days_earns_a_third():
    histories = Histories(TWO_DAYS, Storage(40, 120), years=20_000)
    found = histories.marginal_eens()
    assert found.stores.sum() / 40 / found.firm.sum() == pytest.approx(0.34, abs=0.012)


def test_equal_systems_share_one_draw(monkeypatch):
    def histories():
        return Histories(Network(Fleet(100, 0.1, 3, mttr=10), {"A": DAY * 2}), Storage(40, 120))

    first = energies(histories(), Change())
    monkeypatch.setattr(Screen, "draw", None)
    again = energies(histories(), Change(), Change(-5), Change(units=1.01, stores=0))
    assert (again[0] == first).all()


def test_neither_workers_nor_the_room_in_the_cache_change_a_replay(monkeypatch):
    system, changes = random_system(2, 2), (Change(2), Change(stores=0.5))
    expected = energies(Histories(*system, years=9), *changes)
    TABLES.clear()
    monkeypatch.setattr(budget, "HELD_SHARE", 0)
    monkeypatch.setattr(budget, "BYTES_AT_ONCE", 0)
    with ThreadPoolExecutor(2) as pool:
        found = energies(Histories(*system, years=9, runner=Runner(pool)), *changes)
    assert found == pytest.approx(expected)


def test_progress_adds_up_over_replays_whatever_the_cache_holds():
    reports = [], []
    TABLES.clear()
    for seen in reports:
        histories = Histories(
            *random_system(4, 1), years=30, runner=Runner(progress=lambda *x, s=seen: s.append(x))
        )
        energies(histories, Change())
        first = seen[-1][1]
        energies(histories, Change(-1))
        assert seen[-1][0] == seen[-1][1] > first > 0
    assert reports[0][-1] == pytest.approx(reports[1][-1])
