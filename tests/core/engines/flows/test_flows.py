"""Deficits and flows in given states, against linear programs and the policies' definitions."""

from itertools import combinations

import numpy as np
import pytest

from gridrel.engines.flows._loss_sharing import POLICIES, deficits
from gridrel.engines.flows._max_flow import Transport
from gridrel.engines.flows._routing import route
from support.meshes import deficits_by_cuts, least_deficit


def random_states(areas, states, seed):
    """Whole MW, so that exact ties and empty arcs are common, then scaled to be inexact."""
    rng = np.random.default_rng(seed)
    every = list(combinations(range(areas), 2))
    pairs = [every[at] for at in rng.permutation(len(every))[: 2 * areas - 2]]
    load = rng.integers(0, 12, (areas, states)) * 0.7
    need = load - rng.integers(0, 13, (areas, states)) * 0.7
    limit = rng.choice([0, 0.7, 1.4, 2.1, 4.9, 1e12], (2 * len(pairs), states))
    return Transport(areas, pairs, 1e-12 * 20 * areas), pairs, need, limit, load


@pytest.mark.parametrize("areas", [2, 4, 6, 7, 15, 60])
def test_the_least_deficit_and_the_least_flow_match_a_linear_program(areas):
    transport, pairs, need, limit, _ = random_states(areas, 20, seed=areas)
    states = zip(need.T, np.minimum(limit, 1e4).T, strict=True)
    deficit, routed = np.transpose([least_deficit(pairs, *state, 1e-3) for state in states])
    assert deficit.any()
    assert transport.least_deficit(need, limit) == pytest.approx(deficit, abs=1e-7)

    flow = route(transport, need, limit, np.random.default_rng(0))
    left = need.copy()
    np.add.at(left, transport.tail, flow)
    np.subtract.at(left, transport.head, flow)
    assert (flow <= limit + 1e-9).all()
    assert np.maximum(left, 0).sum(axis=0) == pytest.approx(deficit, abs=1e-7)
    assert flow.sum(axis=0) == pytest.approx(routed, abs=1e-6)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("areas", [2, 3, 5, 8])
def test_each_policy_matches_its_definition(areas, policy):
    transport, pairs, need, limit, load = random_states(areas, 120, seed=areas)
    limit = np.where(limit > 100, limit, limit / 2)
    states = zip(need.T, limit.T, load.T, strict=True)
    expected = np.transpose([deficits_by_cuts(pairs, *state, policy) for state in states])
    found = deficits(transport, policy, need, limit, load)
    assert found == pytest.approx(expected, abs=1e-8)
    assert np.array_equal(found > 0, expected > 0)


def test_shared_deficits_add_up_on_a_large_mesh():
    transport, _, need, limit, load = random_states(60, 200, seed=1)
    found = deficits(transport, "shared", need, np.minimum(limit, 3), load)
    assert found[:-1].sum(axis=0) == pytest.approx(found[-1], abs=1e-7)
    assert (found[:-1] <= load + 1e-9).all()


def test_equally_short_routes_carry_the_same_on_average():
    transport = Transport(3, [(1, 0), (2, 0)], 1e-9)
    need = np.array([[10.0], [-50], [-50]]).repeat(4000, axis=1)
    flow = route(transport, need, np.full((4, 4000), 99.0), np.random.default_rng(0))
    assert flow.mean(axis=1) == pytest.approx([5, 5, 0, 0], abs=0.3)
