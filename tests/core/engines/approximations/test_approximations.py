import numpy as np
import pytest
from scipy import optimize, special

from gridrel import GridrelError, Load, budget
from gridrel.distributions import clipped_normal
from gridrel.engines.approximations._equivalent_ties import equivalent_ties
from gridrel.network import Network, Ties, area_risk, eliminate_area
from gridrel_workbooks.datasets import tied_areas
from support.diagnostics import raises
from support.networks import imbalances, rts_fleet, two_areas

CHAIN = imbalances(
    {name: spread for name, *spread in tied_areas.CHAIN_LOADS[1:]}, tied_areas.CHAIN_TIES[1:]
)
TRIANGLE = imbalances({"A": (40, 30), "B": (20, 40), "C": (-50, 40)}, tied_areas.TRIANGLE_TIES[1:])
WAYS = [
    {"method": "pooled"},
    *(
        {"method": "elimination", "rule": rule}
        for rule in ("capacity", "demand", "levelling", "matched")
    ),
    *({"method": "chords", "chord_rule": rule} for rule in ("level", "load", "help")),
]
MESH = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (3, 1), (3, 4), (4, 5), (5, 0), (5, 6)]


def through_c(sd_of_b):
    areas = {"A": (40, 30), "B": (80, sd_of_b), "C": (-50, 30)}
    return imbalances(areas, [("A", "C", 50), ("C", "B", 50)])


def mesh(loads, limit=100):
    """Six areas in loops, a seventh at the end of a branch, and an eighth on its own."""
    ties = Ties(*zip(*MESH, strict=True), limit * np.linspace(0.5, 1.5, 10), limit)
    return Network(dict.fromkeys(range(8), rts_fleet()), dict(enumerate(loads)), ties)


def test_moments_on_the_chain_and_on_two_areas():
    risk = area_risk(CHAIN, method="moments")
    assert risk.lolp[:3] == pytest.approx([0.024600, 0.0012193, 0.067486], rel=5e-5)
    assert risk.deficit_mean[:3] == pytest.approx([0.93289, 0.047293, 2.9682], rel=5e-5)
    assert area_risk(two_areas(np.inf), method="moments").lolp[0] == pytest.approx(0.006, abs=5e-4)


@pytest.mark.parametrize("policy", ["neighbours_first", "priority"])
def test_moments_are_near_the_exact_figures_for_normals(policy):
    estimate, exact = (area_risk(CHAIN, policy, method) for method in ("moments", "exact"))
    assert estimate.lolp == pytest.approx(exact.lolp, rel=0.15, abs=1e-3)
    assert estimate.deficit_mean[-1] == pytest.approx(exact.deficit_mean[-1], rel=0.05)


def test_the_triangle():
    pooled = area_risk(TRIANGLE, method="pooled")
    assert pooled.lolp[1] == pytest.approx(0.478685, abs=1e-6)
    assert [pooled.lolp[3], pooled.deficit_mean[3]] == pytest.approx([0.5723, 31.16], rel=0.01)
    chords = area_risk(TRIANGLE, method="chords", chord="A-C")
    assert chords.lolp[:3] == pytest.approx([0.4853, 0.4126, 0.0881], abs=0.005)
    assert area_risk(TRIANGLE, method="chords").lolp == pytest.approx(chords.lolp)
    elimination = area_risk(TRIANGLE, method="elimination")
    assert elimination.lolp[:2] == pytest.approx([0.4771, 0.4075], abs=0.005)


@pytest.mark.parametrize("rule", ["capacity", "demand", "levelling", "matched"])
def test_elimination_makes_no_area_shed_load_for_another(rule):
    ties = tied_areas.TRIANGLE_TIES[1:]
    certain = imbalances({"A": (40, 0), "B": (60, 0), "C": (-5, 0)}, ties)
    risk = area_risk(certain, method="elimination", rule=rule)
    assert (risk.lolp[2], risk.deficit_mean[2]) == (0, 0)
    assert (risk.deficit_mean[:2] <= [40, 60]).all()
    sampled = 0.0982
    assert area_risk(TRIANGLE, method="elimination", rule=rule).lolp[2] == pytest.approx(
        sampled, abs=0.01
    )


@pytest.mark.parametrize("method", ["elimination", "chords"])
def test_on_a_tree_there_is_nothing_to_take_out(method):
    assert area_risk(CHAIN, method=method).eens == pytest.approx(
        area_risk(CHAIN, method="moments").eens
    )


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_on_a_mesh_hours_together_are_the_hours_apart(way):
    loads = np.random.default_rng(2).uniform(2900, 3200, (8, 2))
    policy = "priority" if len(way.get("rule", "")) % 2 == 0 else "neighbours_first"
    together = area_risk(mesh(loads), policy, **way)
    apart = [area_risk(mesh(hour), policy, **way).lolp for hour in loads.T]
    assert together.lolp == pytest.approx(np.mean(apart, axis=0), rel=1e-5)


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("policy", ["neighbours_first", "shared"])
def test_on_a_mesh_of_normals_each_estimate_is_near_the_simulation(way, policy, sampled_mesh):
    network, sampled = sampled_mesh
    assert area_risk(network, policy, **way).lolp == pytest.approx(sampled[policy], abs=0.13)


@pytest.fixture(scope="module")
def sampled_mesh():
    means = [520, 470, 500, 480, 510, 460, 505, 490]
    loads = {at: Load.steps(mean, 40) for at, mean in enumerate(means)}
    network = Network(dict.fromkeys(loads, 500), loads, Ties(*zip(*MESH, strict=True), 15))
    return network, {
        policy: area_risk(network, policy).lolp for policy in ("neighbours_first", "shared")
    }


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_ties_of_next_to_nothing_leave_each_area_alone(way):
    supply = rts_fleet()
    mean = supply.count @ (supply.capacity * (1 - supply.outage_rate))
    risk = area_risk(mesh([mean] * 8, 1e-4), **way)
    assert risk.lolp[:8] == pytest.approx(special.ndtr(0), rel=1e-4)


def test_demand():
    found = eliminate_area(through_c(20), "C", "demand")
    assert found.quantity == ("imbalance", "imbalance", "tie", "tie", "correlation")
    assert found.value[:2] == pytest.approx([-20.72, -28.69], abs=0.006)
    assert found.sd[:2] ** 2 == pytest.approx([183.6, 239.3], abs=0.06)
    assert found.value[4] == pytest.approx(0.964, abs=5e-4)


@pytest.mark.parametrize(("own", "share"), [(-10, 0.407), (10, 0.692)])
def test_the_shares_of_demand(own, share):
    areas = {"A": (40, 30), "B": (80, 20), "C": (own, 0)}
    found = eliminate_area(imbalances(areas, [("A", "C", 50), ("C", "B", 50)]), "C", "demand")
    assert found.value[0] / own == pytest.approx(share, abs=5e-4)


def test_demand_among_three_neighbours_against_sampling():
    areas = {"A": (10, 30), "B": (-20, 25), "C": (35, 0), "D": (-1, 0)}
    found = eliminate_area(
        imbalances(areas, [("D", "A", 40), ("D", "B", 60), ("D", "C", 20)]), "D", "demand"
    )
    need = np.random.default_rng(0).normal([10, -20, 35], [30, 25, 0], (10**6, 3))
    need = np.minimum(need[(need > 0).all(axis=1)], [40, 60, 20])
    assert -found.value[:3] == pytest.approx((need.T / need.sum(axis=1)).mean(axis=1), abs=2e-3)


def test_levelling():
    found = eliminate_area(through_c(20), "C", "levelling")
    assert found.value[:2] == pytest.approx([-15.56, -33.85], abs=0.01)
    for first, second, expected in [(70, 40, -50), (40, 80, -30)]:
        areas = {"A": (first, 0), "B": (second, 0), "C": (-80, 0)}
        network = imbalances(areas, [("A", "C", 50), ("C", "B", 50)])
        assert eliminate_area(network, "C", "levelling").value[0] == pytest.approx(expected)


def test_matched_passes_on_the_moments_of_the_chain():
    found = eliminate_area(through_c(30), "C", "matched")
    mean, sd, tie, correlation = found.value[:2], found.sd[:2], found.value[2:4], found.value[4]
    for near, behind, expected in [(1, 40, (-14.052, 852.26)), (0, 80, (-1.726, 746.96))]:
        far = 1 - near
        centre, spread = behind + mean[far], np.hypot(30, sd[far])
        crossing = clipped_normal(centre, spread, -tie[far], tie[near])
        passing = np.ptp(special.ndtr((np.array([-tie[far], tie[near]]) - centre) / spread))
        variance = sd[near] ** 2 + crossing.variance + 2 * correlation * sd.prod() * passing
        assert (mean[near] + crossing.mean, variance) == pytest.approx(expected, abs=0.006)


def test_a_star():
    areas = dict.fromkeys("ABC", (0, 10)) | {"D": (100, 0)}
    network = imbalances(areas, [("D", "A", 80), ("D", "B", 60), ("D", "C", 60)])
    found = eliminate_area(network, "d")
    assert found.value[:9] == pytest.approx([40, 30, 30, 20, 20, 40 / 3, 50 / 3, 40 / 3, 50 / 3])
    assert list(zip(found.from_, found.to, strict=True))[2:5] == [
        ("D", "C"),
        ("A", "B"),
        ("A", "C"),
    ]
    with raises("not_two_neighbours"):
        eliminate_area(network, "D", "matched")


@pytest.mark.parametrize("rule", ["capacity", "demand", "levelling"])
@pytest.mark.parametrize("degree", [1, 2, 5])
def test_the_parts_add_up_to_the_clipped_imbalance(rule, degree):
    areas = {"hub": (-30, 60)} | {at: (15 * at - 20, 25) for at in range(degree)}
    ties = [("hub", at, 10 + 7 * at, 30 - 4 * at) for at in range(degree)]
    found = eliminate_area(imbalances(areas, ties), "hub", rule)
    whole = clipped_normal(-30, 60, -sum(tie[2] for tie in ties), sum(tie[3] for tie in ties))
    assert found.value[:degree].sum() == pytest.approx(whole.mean, abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_equivalent_ties_against_a_general_solver(seed):
    size = 3 + seed % 3
    sending, receiving = free = np.random.default_rng(seed).uniform(0, 1, (2, size)) ** 3
    others = np.nonzero(1 - np.eye(size))
    totals = np.vstack([np.eye(size)[:, other] for other in others])

    def slack(limits):
        return free.ravel() - totals @ limits

    expected = optimize.minimize(
        lambda x: slack(x) @ slack(x) + 1e-4 * x @ x,
        np.zeros(len(others[0])),
        jac=lambda x: 2e-4 * x - 2 * slack(x) @ totals,
        bounds=[(0, None)] * len(others[0]),
        constraints={"type": "ineq", "fun": slack, "jac": lambda _: -totals},
        options={"ftol": 1e-16, "maxiter": 1000},
    ).x
    assert equivalent_ties(sending, receiving)[others] == pytest.approx(expected, abs=1e-3)


def test_chords_are_named_in_either_order_and_names_may_hold_hyphens():
    names = ["North-West", "B", "C"]
    areas = dict(zip(names, [(40, 30), (20, 40), (-50, 40)], strict=True))
    network = imbalances(areas, [(names[0], "C", 50), (names[0], "B", 50), ("B", "C", 50)])
    named = area_risk(network, method="chords", chord="c – north-west")
    assert named.lolp == pytest.approx(area_risk(TRIANGLE, method="chords").lolp)


@pytest.mark.parametrize(
    ("options", "code", "argument"),
    [
        ({"method": "chords", "chord": "A-X"}, "unknown_tie", "chord"),
        ({"method": "chords", "chord": "A-C, B-C"}, "chord_not_in_loop", "chord"),
        ({"method": "chords", "chord_rule": "load"}, "needs_loads", "chord_rule"),
        ({"method": "pooled", "policy": "shared"}, "needs_loads", "policy"),
    ],
)
def test_refusals(options, code, argument):
    with raises(code, argument=argument):
        area_risk(TRIANGLE, **options)


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [("chords", "rule", "demand"), ("pooled", "chord", "A-C"), ("pooled", "grid_step", 1)],
)
def test_an_option_of_another_method_is_refused(method, option, value):
    with pytest.raises(GridrelError) as caught:
        area_risk(TRIANGLE, method=method, **{option: value})
    assert caught.value.argument == option


def test_flows_that_do_not_settle_name_their_areas(monkeypatch):
    monkeypatch.setattr(budget, "CHORD_ROUNDS", ((0.5, 2),))
    with raises("no_convergence") as caught:
        area_risk(TRIANGLE, method="chords")
    assert '"A", "C"' in caught.value.problem
