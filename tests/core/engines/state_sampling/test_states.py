"""Sampled states, against enumeration, the exact method and the worked values."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice, product

import numpy as np
import pytest

from gridrel import Fleet, GridrelError, Load, Series, budget
from gridrel.engines.flows._loss_sharing import POLICIES
from gridrel.network import AreaLoads, Network, Ties, area_risk, tie_flow
from gridrel_workbooks.datasets import rts79
from support.diagnostics import raises
from support.meshes import LOPSIDED, RELIABLE, SmallMesh

RTS = Fleet(*np.array([row[1:4] for row in rts79.UNITS[1:]]).T)
TRIANGLE = Network(
    0, AreaLoads.independent(list("ABC"), [40, 20, -50], [30, 40, 40]), Ties([*"ABC"], [*"BCA"], 50)
)


def assert_near(found, error, expected, within=0.05):
    """Within four standard errors, which are small enough to mean something."""
    assert (abs(found - expected) <= 4 * error).all(), (found, error, expected)
    assert (error <= within * np.asarray(expected)).all(), (error, expected)


def assert_like_exact(network, policy="neighbours_first", within=0.1, **options):
    exact = area_risk(network, policy, "exact", **options)
    sampled = area_risk(network, policy, "simulation", **options)
    assert_near(sampled.lolp, sampled.lolp_se, exact.lolp, within)
    assert_near(sampled.eens, sampled.eens_se, exact.eens, within)
    assert sampled.lolp_isolated == pytest.approx(exact.lolp_isolated)
    return exact, sampled


@pytest.mark.parametrize(
    ("policy", "lolp", "mean"),
    [
        ("neighbours_first", [0.5340, 0.4669, 0.0982, 0.5723], [19.56, 16.74, 1.87, 31.16]),
        ("priority", [0.3643, 0.2791, 0.0830, 0.5723], [11.32, 8.79, 1.56, 31.16]),
    ],
)
def test_the_worked_triangle(policy, lolp, mean):
    risk = area_risk(TRIANGLE, policy, relative_error=0.004)
    assert set(risk.method) == {"simulation"}
    assert_near(risk.lolp, risk.lolp_se, lolp, within=0.015)
    assert_near(risk.deficit_mean, risk.eens_se / 8760, mean, within=0.015)
    assert 0.003 < risk.eens_se[-1] / risk.eens[-1] <= 0.004


def test_standard_errors_cover_every_area_of_enumerated_meshes():
    scores, seeds = [], count()
    for mesh, policy in product([LOPSIDED, RELIABLE], POLICIES):
        network, expected = mesh.network(), mesh.risk(policy)
        for seed in islice(seeds, 6):
            run = area_risk(network, policy, seed=seed, relative_error=0.05)
            error = np.array([run.lolp_se, run.eens_se * run.lolp / run.lolh])
            assert (error < 0.25 * expected).all()
            scores.extend((([run.lolp, run.deficit_mean] - expected) / error).ravel())
    assert np.mean(np.abs(scores) < 1.96) > 0.9
    assert abs(np.mean(scores)) < 0.3
    assert 0.8 < np.std(scores) < 1.2


def test_two_rts_areas_with_their_days():
    load = rts79.hourly_load()
    network = Network({"A": RTS, "B": RTS}, {"A": load, "B": load}, Ties(["A"], ["B"], 600))
    risk = area_risk(network, method="simulation", relative_error=0.01)
    assert_near(risk.lolh[:2], risk.lolp_se[:2] * 8736, 0.4897332)
    assert_near(risk.eens[:2], risk.eens_se[:2], 61.55857)
    assert_near(risk.lole_days[:2], risk.lole_days_se[:2], 0.1041403)


def chain(loads, units):
    ties = Ties([*"AAC"], [*"BBB"], [20, 10, 30], [10, 25, 15], [1, 2, 1], [0.02, 0.1, 0.01])
    return Network(units, loads, ties)


@pytest.mark.parametrize("maintenance", ["exact", "as_load"])
@pytest.mark.parametrize("is_hourly", [True, False])
def test_derated_states_and_maintenance(maintenance, is_hourly):
    fleet = Fleet(
        [40, 20, 10],
        [0.01, 0.02, 0],
        [2, 3, 1],
        derate=[15, 0, 0],
        derate_probability=[0.05, 0, 0],
        maintenance_start=[0, 2, 3],
        maintenance_weeks=[0, 1.5, 1],
    )
    weeks = 70 + 15 * np.sin(np.arange(28.0))
    loads = AreaLoads({"A": weeks, "B": weeks[::-1], "C": weeks - 20}).timed(step_hours=24)
    loads = loads if is_hourly else {"A": 80, "B": 70, "C": 50}
    assert_like_exact(chain(loads, dict.fromkeys("ABC", fleet)), maintenance=maintenance)


@pytest.mark.parametrize("policy", ["neighbours_first", "priority"])
def test_discrete_normal_and_stepped_loads_and_a_series_of_supply(policy):
    fleet = Fleet(20, 0.01, 6)
    units = {"A": fleet, "B": Series([40, 90, 130], [1e-4, 0.01, 0.9899]), "C": 100}
    loads = {"A": Series([50, 95], [0.99, 0.01]), "B": Load.steps(60, 8), "C": Load.steps(70, 12)}
    assert_like_exact(chain(loads, units), policy)
    hourly = AreaLoads({"A": [60, 90], "B": [50, 80], "C": [99, 70]}).with_relative_spread(0.05)
    for loads in (hourly, hourly.with_stepped_spread()):
        assert_like_exact(chain(loads, units), policy)


def test_an_area_that_is_short_only_when_two_ties_are_out_and_a_neighbour_is_short():
    units = {"A": Fleet(10, 0.1), "B": Fleet(100, 0.05, 5), "C": 500, "D": 500, "E": 500}
    loads = {"A": 9, "B": 330, "C": 0, "D": 0, "E": 0}
    ties = Ties([*"BCDE"], [*"AAAB"], [200, 10, 10, 60], outage_rate=[0, 0.02, 0.001, 0])
    network = Network(units, loads, ties)
    exact, sampled = area_risk(network), area_risk(network, method="simulation")
    assert exact.lolp[0] < 1e-5 * exact.lolp[-1]
    assert_near(sampled.eens[0], sampled.eens_se[0], exact.eens[0], within=0.1)


def test_an_area_is_short_only_when_each_of_four_sources_fails_it_in_one_of_several_ways():
    # Synthetic. With this seed, tilts that are not varied find a seventh of the second area's risk.
    fleets = [
        Fleet(50, 0.002, 3),
        Fleet(10, 0.05, 2),
        Fleet([20, 20, 10], [0.05, 0.1, 0.05], [3, 5, 5]),
        Fleet([50, 20], 0.01, [6, 1]),
        Fleet(20, 0.05),
        Fleet([20, 50, 50], [0.002, 0.1, 0.05], 5),
        Fleet(100, [0.1, 0.05], [3, 5]),
    ]
    peaks = np.array([138, 6, 152, 286, 11, 304, 471])[:, None]
    loads = np.round(peaks * np.random.default_rng(0).uniform(0.7, 1, (7, 24)))
    limits = [200, 60, 10, 10, 10, 200], [60, 60, 200, 200, 10, 60]
    ties = Ties(range(1, 7), [0, 1, 2, 1, 1, 3], *limits, 1, [0.001, 0, 0, 0, 0.001, 0])
    network = Network(dict(enumerate(fleets)), dict(enumerate(loads)), ties)
    exact, sampled = area_risk(network), area_risk(network, method="simulation", seed=17)
    assert exact.lolp[1] < 1e-7 * exact.lolp[-1]
    assert sampled.lolp[1] == pytest.approx(exact.lolp[1], rel=0.2)
    assert 0.1 < sampled.lolp_se[1] / sampled.lolp[1] < 0.3


def test_a_tree_of_fifty_areas():
    rng = np.random.default_rng(0)
    loads = dict(enumerate(rng.integers(6, 8, 50) * 10))
    ties = Ties(range(1, 50), [rng.integers(at) for at in range(1, 50)], 10, outage_rate=0.01)
    network = Network(dict.fromkeys(loads, Fleet(10, 0.02, 8)), loads, ties)
    exact, sampled = area_risk(network), area_risk(network, method="simulation", max_samples=16_000)
    assert (abs(sampled.eens - exact.eens) < 4 * sampled.eens_se).all()
    assert np.median(sampled.eens_se / exact.eens) < 0.25


def test_shared_energies_on_a_tree_are_sampled_and_add_up_to_the_exact_total():
    mesh = SmallMesh([*LOPSIDED.areas, (10, 0.1, 1, [5, 5])], LOPSIDED.ties[:2])
    risk, (lolp, mean) = area_risk(mesh.network(), "shared"), mesh.risk("shared")
    assert risk.lolp == pytest.approx(lolp)
    assert_near(risk.eens[:3], risk.eens_se[:3], 2 * mean[:3], within=0.1)
    assert risk.eens[3:] == pytest.approx(2 * mean[3:])
    assert risk.eens[:-1].sum() == pytest.approx(risk.eens[-1], rel=1e-12)


def test_plain_sampling_agrees_where_deficits_are_common_and_admits_where_it_saw_none():
    risk = area_risk(LOPSIDED.network(), sampling="plain")
    lolp, mean = LOPSIDED.risk("neighbours_first")
    assert_near(risk.lolp[-1], risk.lolp_se[-1], lolp[-1])
    assert risk.lolp[2] == 0
    assert lolp[2] < risk.lolp_se[2] < 1.01 * risk.lolp_isolated[2]
    assert mean[2] < risk.eens_se[2]
    none_seen = area_risk(RELIABLE.network(), sampling="plain", max_samples=1000)
    assert none_seen.lolp[-1] == 0
    assert none_seen.lolp_se[-1] > RELIABLE.risk("priority")[0, -1]


def test_a_deficit_that_cannot_happen_is_an_exact_zero():
    units = {"A": Fleet(10, 0.1), "B": 100, "C": 100}
    risk = area_risk(Network(units, dict.fromkeys("ABC", 8), Ties([*"ABC"], [*"BCA"], 4)))
    assert not risk.lolp.any() and not risk.lolp_se.any() and not risk.eens_se.any()


def test_rounding_makes_no_deficit():
    ties = Ties([*"ABC"], [*"BCA"], [0.1, 1, 0.2])
    risk = area_risk(Network(0, {"A": 0.1 + 0.2, "B": -0.15, "C": -0.15}, ties))
    assert not risk.lolp.any()


def test_the_result_depends_on_the_seed_and_not_on_workers_or_batches(monkeypatch):
    def frames(seed, executor=None):
        options = {"seed": seed, "relative_error": 0.004, "executor": executor}
        return [ask(TRIANGLE, **options).to_frame().to_csv() for ask in (area_risk, tie_flow)]

    alone = frames(1)
    assert frames(2)[0] != alone[0]
    with ThreadPoolExecutor(3) as pool:
        assert frames(1, pool) == alone
        monkeypatch.setattr(budget, "TASK", 1e-9)
        assert frames(1, pool) == alone


def test_flows_along_a_chain_match_enumeration():
    # The middle area is served from, and serves, one side only, so the routing is unique.
    mesh = SmallMesh(
        [(50, 0.001, 3, 60), (40, 0, 1, 20), (30, 0, 1, 0)], [(0, 1, 45, 45, 0.1), (1, 2, 9, 15, 0)]
    )
    chance, flows = [], []
    for probability, _, need, limit, _ in mesh.states():
        into_first = min(max(need[0], 0), limit[2], 20 + 15)
        chance.append(probability)
        flows.append([into_first, max(into_first - 20, 0)])
    chance, flows = np.array(chance), np.array(flows)
    found = tie_flow(mesh.network(), relative_error=0.005)
    assert list(zip(found.from_, found.to, strict=True))[1::2] == [("1", "0"), ("2", "1")]
    mean, probability = chance @ flows, chance @ (flows > 0)
    assert_near(found.probability[1::2], found.probability_se[1::2], probability)
    assert_near(found.mean[1::2], found.mean_se[1::2], mean)
    assert_near(found.sd[1::2], found.sd_se[1::2], np.sqrt(chance @ flows**2 - mean**2))
    assert_near(found.probability_full[3], found.probability_full_se[3], probability[1])
    assert_near(found.mean_when_flowing[1], found.mean_when_flowing_se[1], (mean / probability)[0])
    assert not found.probability[::2].any() and np.isnan(found.mean_when_flowing[::2]).all()


@pytest.mark.parametrize(
    ("option", "value", "code"),
    [
        ("relative_error", 0, "not_positive"),
        ("relative_error", 2, "above_one"),
        ("max_samples", 1e308, "too_large"),
        ("seed", -1, "not_whole"),
        ("sampling", "quick", "unknown_choice"),
        ("executor", 4, "wrong_type"),
    ],
)
def test_bad_options_are_refused(option, value, code):
    with raises(code, argument=option):
        area_risk(TRIANGLE, **{option: value})


@pytest.mark.parametrize(("method", "option"), [("auto", "grid_step"), ("pooled", "seed")])
def test_an_option_that_cannot_apply_is_refused(method, option):
    with pytest.raises(GridrelError) as caught:
        area_risk(TRIANGLE, method=method, **{option: 5})
    assert caught.value.argument == option
