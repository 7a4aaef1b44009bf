import numpy as np
import pytest

from gridrel.network import area_risk, tie_flow
from support.networks import NOISE, imbalances, random_tree, two_areas


def test_the_two_area_example():
    flow = tie_flow(two_areas(np.inf))
    assert (flow.from_, flow.to) == (("A", "B"), ("B", "A"))
    assert [flow.mean[1], flow.probability[1]] == pytest.approx([0.15046250, 0.00398981], rel=2e-6)
    assert not flow.probability_full.any()


@pytest.mark.parametrize("seed", range(24))
def test_against_enumeration(seed):
    toy = random_tree(seed, size=2, steps=[1, 4, 50][seed % 3])
    chance, _, imbalance, limits = toy.states()
    flow = tie_flow(toy.network())
    for row, start in enumerate(map(int, flow.from_)):
        limit = limits[:, start, 1 - start]
        power = np.minimum(np.minimum(imbalance[:, 1 - start], -imbalance[:, start]), limit)
        power = np.where(power > NOISE, power, 0.0)
        mean = power @ chance
        assert [
            flow.probability[row],
            flow.mean[row],
            flow.sd[row],
            flow.probability_full[row],
        ] == pytest.approx(
            [
                (power > 0) @ chance,
                mean,
                np.sqrt((power - mean) ** 2 @ chance),
                ((power > 0) & (power > limit - NOISE)) @ chance,
            ]
        )


def test_with_normal_loads_the_flow_is_the_deficit_that_the_tie_removes():
    areas = {"A": (10, 30), "B": (-20, 40)}
    tied, apart = (area_risk(imbalances(areas, [("A", "B", limit)])) for limit in (27.7, 0))
    flow = tie_flow(imbalances(areas, [("A", "B", 27.7)]))
    assert flow.mean[::-1] == pytest.approx((apart.deficit_mean - tied.deficit_mean)[:2], rel=2e-4)


def test_a_certain_flow_has_no_spread_and_no_flow_has_no_size():
    flow = tie_flow(imbalances({"A": (-70.1, 0), "B": (33.3, 0)}, [("A", "B", 50)]))
    assert list(flow.sd) == [0, 0]
    assert flow.mean_when_flowing == pytest.approx([33.3, np.nan], nan_ok=True)
