"""The fall in the system's energy, against differences of the energy itself."""

import numpy as np
import pytest

from gridrel import Fleet, Load, Series, budget
from gridrel.engines.areas import NetworkPieces, Screening
from gridrel.engines.radial import marginals
from gridrel.network import AreaLoads, Network, Ties, area_risk
from gridrel_workbooks.datasets import rts79
from support.networks import rts_fleet
from support.profiled_networks import random_profiled

SMALL = 1e-6


def firm_and_units(network):
    return marginals(Screening.of(NetworkPieces.of(network)))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("few_ratings", [0, 12])
def test_random_trees_against_a_listing_of_the_states(seed, few_ratings, monkeypatch):
    monkeypatch.setattr(budget, "FEW_RATINGS", few_ratings)
    toy = random_profiled(seed, steps=3, size=2 + seed % 2 + (seed == 9))
    plain = toy.plain

    def eens(**changes):
        return toy._replace(plain=plain._replace(**changes)).by_step("priority")[1, -1].sum()

    def grown(area, row):
        units = [list(rows) for rows in plain.units]
        units[area][row] = units[area][row][0] * (1 + SMALL), units[area][row][1]
        return eens(units=units)

    firm = [eens(loads=plain.loads - SMALL * one[:, None]) for one in np.eye(len(plain.units))]
    units = [grown(area, row) for area, rows in enumerate(plain.units) for row in range(len(rows))]
    found = np.concatenate(firm_and_units(toy.network()))
    expected = (eens() - np.array([*firm, *units])) / SMALL
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("limit", [0, np.inf])
def test_rts_79_alone_or_halved_over_an_unlimited_tie(limit):
    fleet, load = rts_fleet(), rts79.hourly_load()
    half = fleet.count // 2 * (limit > 0)
    units = {"A": rts_fleet(count=fleet.count - half), "B": rts_fleet(count=half)}
    share = 0.4 * (limit > 0)
    loads = {"A": load * (1 - share), "B": load * share}
    firm, by_row = firm_and_units(Network(units, loads, Ties(["A"], ["B"], limit)))
    assert firm[0] == pytest.approx(9.394175)
    share = by_row.reshape(2, -1).sum(axis=0) / (firm[0] * fleet.capacity * fleet.count)
    expected = [0.977952, 0.885587, 0.985683, 0.965827, 0.920887, 0.887947, 0.824326, 0.4635]
    assert share == pytest.approx([*expected, 0.225044], abs=1e-6)


@pytest.mark.parametrize(("spread", "within"), [(0, 1e-5), (0.1, 2e-3)])
def test_maintenance_derated_states_and_normal_loads(spread, within, monkeypatch):
    monkeypatch.setattr(budget, "FEW_RATINGS", 0)
    rng = np.random.default_rng(0)
    level, sun = rng.uniform(50, 100, (2, 4)), rng.random(4)

    def network(factor):
        fleet = Fleet(
            factor * [30, 20, 15, 15, 25],
            [0.1, 0, 0.05, 0.05, 0.1],
            [2, 1, 2, 1, 1],
            derate=factor * [0, 0, 0, 0, 9],
            derate_probability=[0, 0, 0, 0, 0.2],
            output_profile=[None, "sun", "sun", "sun", None],
            maintenance_start=[2, 1, 3, 0, 0],
            maintenance_weeks=1.5,
        )
        steps = [Load.steps(own, hours=168, profiles={"sun": sun}) for own in level]
        loads = AreaLoads(dict(zip("AB", steps, strict=True))).with_relative_spread(spread)
        units = {"A": fleet, "B": Series([40, 90], [0.1, 0.9])}
        return Network(units, loads, Ties(["A"], ["B"], 20, outage_rate=0.1))

    change, rows = 0.02 * spread or SMALL, np.eye(5)[[2, 4] if spread else slice(None)]
    less, more = (
        np.array([area_risk(network(1 + step * row)).eens[-1] for row in rows])
        for step in (-change, change)
    )
    expected = (less - more) / (2 * change)
    _, by_row = firm_and_units(network(np.ones(5)))
    assert rows @ by_row == pytest.approx(expected, rel=within)
