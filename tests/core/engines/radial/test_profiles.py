"""Weather years and profiles on trees, against a listing of the states in every step."""

import numpy as np
import pandas as pd
import pytest

from gridrel import Fleet, Load, adequacy, budget
from gridrel.engines import radial
from gridrel.engines.areas import NetworkPieces, Screening
from gridrel.network import (
    AreaLoads,
    Network,
    Ties,
    area_risk,
    eliminate_area,
    tie_flow,
)
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.networks import NOISE, least_deficit, rts_fleet
from support.profiled_networks import random_profiled

HOURS = rts79.hourly_load()


def close(expected, tolerance=1e-9):
    return pytest.approx(np.array(expected), rel=tolerance, abs=1e-300)


def risk_by_step(network, policy="neighbours_first"):
    screen = Screening.of(NetworkPieces.of(network))
    risk = radial.risk_by_step(screen, policy)
    assert screen.grid.used == 0
    return risk


@pytest.fixture(params=["as it comes", "screened, with levels", "passed, with levels"])
def path(request, monkeypatch):
    if request.param != "as it comes":
        monkeypatch.setattr(budget, "FEW_PIECES", 0)
        monkeypatch.setattr(budget, "FEW_RATINGS", 0)
    if request.param.startswith("passed"):
        monkeypatch.setattr(budget, "CHAIN_TIE_STATES", 0)


def test_the_four_worked_hours_split_between_two_areas():
    units = Fleet(
        [100, 200, 100],
        [np.nan, 0.1, 0],
        [3, 1, 1],
        area=[*"ABB"],
        output_profile=[None, "coal", "wind"],
        outage_profile=["gas", None, None],
    )
    loads = pd.DataFrame(
        {
            "A": [300, 300, 300, 100],
            "B": [80, 160, 130, 200],
            "gas": [0.05, 0.2, 0.2, 0.05],
            "coal": [1, 1, 0.9, 0.9],
            "wind, MW": [50, 10, 30, 80],
        }
    )
    network = Network(units, loads, Ties(["A"], ["B"], np.inf))
    steps, risk = risk_by_step(network), area_risk(network)
    assert steps[0, -1] == close([0.106525, 0.5392, 0.5392, 0.014375])
    assert steps[1, -1] == close([4.707, 53.04, 34.864, 0.3635])
    assert [risk.lolh[-1], risk.eens[-1]] == close([1.1993, 92.9745])


@pytest.mark.parametrize("seed", range(16))
def test_every_step_of_random_trees(seed, path):
    toy, policy = random_profiled(seed), ["neighbours_first", "priority"][seed % 3 == 0]
    found, expected = risk_by_step(toy.network(), policy), toy.by_step(policy)
    assert found == close(expected)


@pytest.mark.parametrize("seed", [6, 7, 15, 23])
def test_shared_goes_by_the_load_before_any_output_is_taken_off(seed, path):
    toy, expected = random_profiled(seed), []
    toy.plain.loads[0, 0] = 0
    for step in range(6):
        chance, load, imbalance, limit = toy.in_step(step).states()
        before, areas = least_deficit(imbalance, limit), np.eye(load.shape[1])
        helps = np.array([before - least_deficit(imbalance - 1e-6 * one, limit) for one in areas])
        expected.append(((helps > NOISE) & (load.T > 0)) @ chance)
    assert risk_by_step(toy.network(), "shared")[0, :-1] == close(np.transpose(expected))


@pytest.mark.parametrize("weights", [[1, 1, 1], [3, 0, 1]])
def test_a_mean_year_weights_each_weather_year_and_its_own_days(weights, path):
    toy, years = random_profiled(4, steps=9), np.repeat([1990, 1991, 1992], [2, 4, 3])
    network = toy.network(True, hours=8, weather_year=years, year_weight=weights)
    risk, expected = area_risk(network), toy.by_step("neighbours_first")
    weight = np.divide(weights, sum(weights))
    assert np.array([risk.lolh, risk.eens]) == close(8 * expected @ weight[years - 1990])
    days = np.maximum.reduceat(expected[0], [0, 2, 5, 6], axis=1)
    assert risk.lole_days == close(days @ weight[[0, 1, 1, 2]])
    assert risk_by_step(network) == close(expected)


@pytest.mark.parametrize("seed", range(6))
def test_the_system_with_load_added(seed, path):
    toy = random_profiled(seed, size=2 + seed % 3)
    screen = Screening.of(NetworkPieces.of(toy.network()))
    for added in np.random.default_rng(seed).uniform(-3, 3, (2, len(toy.plain.units))):
        more = toy._replace(plain=toy.plain._replace(loads=toy.plain.loads + added[:, None]))
        probability, mean = more.by_step("priority")[:, -1]
        risk = radial.system_risk(screen.with_added(added))
        found = [risk["lolh"], risk["eens"], risk["lole_days"], screen.grid.used]
        assert found == close([sum(probability), sum(mean), max(probability), 0])


@pytest.mark.parametrize("seed", range(8))
def test_flow_between_two_areas(seed, path):
    toy, moments = random_profiled(seed, size=2), np.zeros(4)
    for step in range(6):
        chance, _, imbalance, limit = toy.in_step(step).states()
        flow = np.min([-imbalance[:, 0], imbalance[:, 1], limit[:, 0, 1]], axis=0).clip(0)
        flows = flow > NOISE
        moments += np.array([flows, flow, flow**2, flows & (flow == limit[:, 0, 1])]) @ chance / 6
    found = tie_flow(toy.network()).to_frame().set_index("from").loc["0"]
    figures = found.probability, found["mean"], found.sd**2 + found["mean"] ** 2
    assert [*figures, found.probability_full] == close(moments)


def weather(steps):
    """Synthetic: a chain of three RTS-79 areas with wind, and large units that fail in the cold."""
    rng = np.random.default_rng(0)
    rows = len(rts_fleet().count)
    units = {
        at: Fleet(
            [*rts_fleet().capacity, 400],
            [*rts_fleet().outage_rate, 0],
            [*rts_fleet().count, 1],
            output_profile=[None] * rows + ["wind"],
            outage_profile=[None] * (rows - 1) + ["cold", None],
        )
        for at in range(3)
    }
    profiles = {"wind": rng.random(steps) ** 2, "cold": rng.uniform(0.05, 0.3, steps)}
    levels = rng.choice(HOURS, steps) * rng.uniform(0.97, 1.03, (3, steps))
    loads = {at: Load.steps(level, profiles=profiles) for at, level in enumerate(levels)}
    return Network(units, loads, Ties([0, 1], [1, 2], 200))


def test_steps_with_no_risk_that_matters_are_left_out(monkeypatch):
    network = weather(125)
    screened, left_out = area_risk(network), risk_by_step(network)[0, -1] == 0
    assert left_out.sum() > 10
    monkeypatch.setattr(budget, "FEW_TABLES", 1000)
    whole = area_risk(network)
    assert (risk_by_step(network)[0] > 0).all()
    for name in ("lolh", "eens", "lole_days", "lolp_isolated"):
        assert getattr(screened, name) == close(getattr(whole, name), 1e-7)


def test_too_many_different_steps_are_refused_or_sampled(monkeypatch):
    monkeypatch.setattr(budget, "TABLES", 30)
    network = weather(125)
    with raises("too_slow", argument="method"):
        area_risk(network, method="exact")
    sampled, exact = area_risk(network), area_risk(network, grid_step=0)
    assert (sampled.method[0], exact.method[0]) == ("simulation", "exact")
    assert (abs(sampled.eens - exact.eens) < 4 * sampled.eens_se).all()


@pytest.mark.parametrize("policy", ["neighbours_first", "shared"])
def test_unlikely_outages_of_hydro_units_are_left_out(policy, monkeypatch):
    rng, rts = np.random.default_rng(3), rts_fleet()
    named = {"output_profile": [None, None, "water", *[None] * 6]}
    fleet = Fleet(rts.capacity, rts.outage_rate, rts.count, **named)
    profiles = {"water": rng.random(6)}
    loads = {at: Load.steps(rng.uniform(1800, 2700, 6), profiles=profiles) for at in range(3)}
    network = Network(dict.fromkeys(loads, fleet), loads, Ties([0, 1], [1, 2], 200))
    screened = risk_by_step(network, policy)
    monkeypatch.setattr(budget, "FEW_CHOICES", 1000)
    whole = risk_by_step(network, policy)
    assert 0 < abs(screened[0].sum(axis=1) / whole[0].sum(axis=1) - 1).max() < 1e-7
    assert screened[1, -1].sum() == close(whole[1, -1].sum(), 1e-7)


@pytest.mark.parametrize("maintenance", ["exact", "as_load"])
def test_maintenance_of_units_with_profiles_in_each_weather_year(maintenance, path):
    rng = np.random.default_rng(2)
    profiles = {"sun": rng.random(8), "cold": rng.random(8) / 4}
    fleet = Fleet(
        [30, 20, 15, 25],
        [0.1, 0, 0.05, 0.1],
        [2, 1, 2, 1],
        derate=[0, 0, 0, 9],
        derate_probability=[0, 0, 0, 0.2],
        output_profile=[None, "sun", "sun", None],
        outage_profile=["cold", None, "cold", None],
        maintenance_start=[2, 1, 3, 0],
        maintenance_weeks=1.5,
    )
    years = {"weather_year": [1] * 4 + [2] * 4, "year_weight": [1, 3], "profiles": profiles}
    load = Load.steps(rng.uniform(40, 90, 8), hours=168, **years).per_year()
    network = Network(
        {"A": fleet, "B": 0},
        {"A": load, "B": Load.steps([0] * 8, hours=168)},
        Ties(["A"], ["B"], 5),
    )
    risk, expected = area_risk(network, maintenance=maintenance), np.zeros(2)
    for step, half in np.ndindex(8, 2):
        week = step % 4 + 1.25 + half / 2
        out = (fleet.maintenance_start > 0) & (abs(week - fleet.maintenance_start - 0.75) < 0.75)
        size = fleet.capacity * [1, *[profiles["sun"][step]] * 2, 1]
        rate = [profiles["cold"][step], 0, profiles["cold"][step], 0.1]
        as_load = maintenance == "as_load"
        derated = {"derate": fleet.derate, "derate_probability": fleet.derate_probability}
        plain = Fleet(size, rate, fleet.count * (as_load | ~out), **derated)
        level = Load.steps([load.level[step] + as_load * (size * fleet.count) @ out], hours=84)
        expected += np.array([adequacy.lole(plain, level), adequacy.eens(plain, level)]) * (
            0.25 + 0.5 * (step > 3)
        )
    assert [risk.lolh[0], risk.eens[0]] == close(expected)


def test_a_relative_spread_is_a_share_of_the_load_before_the_wind():
    wind = Fleet([50, 40], [0.1, 0], [3, 1], output_profile=[None, "wind"])
    level, output = np.array([120.0, 150]), np.array([0.25, 1])
    loads = AreaLoads({"A": Load.steps(level, profiles={"wind": output}), "B": [0, 0]})
    found = area_risk(Network({"A": wind, "B": 0}, loads.with_relative_spread(0.1)))
    net = Load.steps(level - 40 * output, level / 10)
    assert found.eens[0] == close(adequacy.eens(Fleet(50, 0.1, 3), net))


def test_output_that_just_meets_the_load_leaves_no_deficit(path):
    share = np.arange(1, 100) / 100
    wind = Fleet([30_000, 1], [0, 0.5], output_profile=["wind", None])
    loads = {"A": Load.steps(np.round(30_000 * share), profiles={"wind": share}), "B": 0 * share}
    assert not area_risk(Network({"A": wind, "B": 0}, loads, Ties(["A"], ["B"], 5))).lolp.any()


@pytest.mark.parametrize("method", ["moments", "pooled", "elimination", "chords"])
def test_estimates_take_the_moments_of_each_step(method):
    is_ring = method != "moments"
    toy = random_profiled(3, size=3, is_ring=is_ring)
    fixed = toy._replace(limits=[None] * len(toy.limits))
    by_step = [area_risk(fixed.in_step(step).network(), method=method) for step in range(6)]
    risk = area_risk(fixed.network(), method=method)
    for name in ("lolp", "deficit_mean", "lolp_isolated"):
        expected = np.mean([getattr(risk, name) for risk in by_step], axis=0)
        assert getattr(risk, name) == close(expected, 1e-6)
    with raises("profile_not_usable", "ties", None, "capacity_profile"):
        area_risk(toy._replace(limits=[np.ones(6)] * len(toy.limits)).network(), method=method)


def test_an_equivalent_has_the_mean_year_of_the_net_load():
    wind = Fleet(40, 0, output_profile=["wind"])
    years = {"weather_year": [1, 2], "year_weight": [3, 1], "profiles": {"wind": [0.5, 1]}}
    loads = AreaLoads({"A": Load.steps([30, 70], **years), "B": [0, 0]}).per_year()
    network = Network({"A": wind, "B": 0}, loads, Ties(["A"], ["B"], 1000))
    handed = eliminate_area(network, "A")
    assert [handed.value[0], handed.sd[0]] == close([15, np.sqrt(75)], 1e-4)
    with raises("profile_not_usable", "ties", None, "capacity_profile"):
        eliminate_area(Network(0, loads, Ties(["A"], ["B"], 9, capacity_profile=["wind"])), "A")
