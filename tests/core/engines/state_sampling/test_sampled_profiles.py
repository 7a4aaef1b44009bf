"""Weather years and profiles in sampled states, against a listing of every step's states."""

import numpy as np
import pytest

from gridrel import Fleet, Load, budget
from gridrel.network import AreaLoads, Network, Ties, area_risk, tie_flow
from support.meshes import deficits_by_cuts
from support.profiled_networks import random_profiled


def misses(risk, lolp, mean):
    """In standard errors, which are small enough to mean something."""
    error = np.array([risk.lolp_se, risk.eens_se * risk.lolp / risk.lolh])
    assert (error[:, -1] < 0.04 * np.array([lolp[-1], mean[-1]])).all()
    return (np.array([risk.lolp - lolp, risk.deficit_mean - mean]) / error).ravel()


@pytest.mark.parametrize("tabled_steps", [1_000_000, 20])
def test_random_rings(tabled_steps, monkeypatch):
    monkeypatch.setattr(budget, "TABLED_STEPS", tabled_steps)
    scores = []
    for seed in range(8):
        toy = random_profiled(seed, steps=7, size=3, is_ring=True)
        policy = ["neighbours_first", "priority"][seed % 3 == 0]
        expected = toy.by_step(policy)
        risk = area_risk(toy.network(), policy, seed=tabled_steps + seed)
        scores.extend(misses(risk, *expected.mean(axis=-1)))
        assert (abs(risk.lole_days - expected[0].max(axis=-1)) <= 4 * risk.lole_days_se).all()
    assert np.abs(scores).max() < 4
    assert np.mean(np.square(scores)) < 1.8


@pytest.mark.parametrize("sampling", ["importance", "plain"])
def test_a_mean_year_with_a_year_of_no_weight(sampling):
    toy, years = random_profiled(5, 9, 3, is_ring=True), np.repeat([0, 1, 2], [2, 4, 3])
    network = toy.network(True, hours=8, weather_year=years, year_weight=[3, 0, 1])
    risk, expected = area_risk(network, sampling=sampling), toy.by_step("neighbours_first")
    weight = np.array([0.75, 0, 0.25])
    assert abs(misses(risk, *expected @ weight[years] / 2.25)).max() < 4
    assert risk.lolh == pytest.approx(18 * risk.lolp)
    days = np.maximum.reduceat(expected[0], [0, 2, 5, 6], axis=1) @ weight[[0, 1, 1, 2]]
    assert (abs(risk.lole_days - days) < 4 * risk.lole_days_se).all()


def test_shared_sheds_by_the_load_before_the_wind():
    units = {"A": Fleet([100, 50], [0, 0.3], output_profile=["wind", None]), "B": 30, "C": 10}
    loads = {"A": Load.steps([140, 140], profiles={"wind": [1, 1]}), "B": [20, 20], "C": [5, 5]}
    risk = area_risk(Network(units, loads, Ties([*"ABC"], [*"BCA"], 99)), "shared")
    need, load = np.array([40.0, -10, -5]), np.array([140.0, 20, 5])
    shed = deficits_by_cuts([(0, 1), (1, 2), (2, 0)], need, np.full(6, 99), load, "shared")
    assert risk.eens / risk.eens[-1] == pytest.approx(shed / shed[-1])


@pytest.mark.parametrize("cause", ["cold", "calm", "rating"])
def test_the_aim_finds_the_few_hours_that_a_profile_makes_risky(cause):
    rng, profiles = np.random.default_rng(0), {"cold": 0.001, "calm": 1.0, "rating": 1.0}
    profiles = {name: np.full(3000, value) for name, value in profiles.items()}
    profiles[cause][[700, 701, 1900]] = 0.02 if cause == "cold" else 0.0
    named = {"outage_profile": ["cold", None], "output_profile": [None, "calm"]}
    units = {"A": Fleet([20, 60], [0, 1e-6], [10, 1], **named), "B": Fleet(50, 1e-4, 4)}
    level = rng.uniform(190, 230, 3000)
    level[[700, 701, 1900]] = 205
    loads = AreaLoads({"A": Load.steps(level, profiles=profiles), "B": np.full(3000, 20)})
    network = Network(units, loads, Ties(["A"], ["B"], 60, capacity_profile=["rating"]))
    exact, sampled = area_risk(network), area_risk(network, method="simulation", max_samples=60_000)
    assert abs(misses(sampled, exact.lolp, exact.deficit_mean)).max() < 4


def test_flows_under_profiles():
    toy = random_profiled(3, size=2)
    exact = tie_flow(toy.network())
    # An empty third area changes no flow, but makes it sampled.
    plain = toy.plain._replace(
        units=[*toy.plain.units, [(0, 0)]],
        loads=np.pad(toy.plain.loads, [(0, 0), (0, 1), (0, 0)]),
        ties=[*toy.plain.ties, (1, 2, 1, 1, 0)],
    )
    rows = [*toy.outputs, [None]], [*toy.rates, [None]], [*toy.limits, None]
    sampled = tie_flow(type(toy)(plain, *rows).network())
    for name in ("probability", "mean", "sd", "probability_full"):
        miss = getattr(sampled, name)[:2] - getattr(exact, name)
        assert (abs(miss) <= 4 * getattr(sampled, f"{name}_se")[:2]).all()
    assert sampled.mean_se.max() < 0.05 * exact.mean.max()
