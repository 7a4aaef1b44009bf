import numpy as np
import pytest
from scipy import integrate, optimize, special

from gridrel import Fleet, Load, Series, adequacy, budget
from gridrel.engines.areas import NetworkPieces, Screening
from gridrel.engines.copt._capacity_outage_table import available_capacity
from gridrel.engines.radial import exact_risk
from gridrel.network import Network, Ties, area_risk
from gridrel_workbooks.datasets import rts79, tied_areas
from support.diagnostics import raises
from support.networks import (
    NOISE,
    Toy,
    enumerated,
    imbalances,
    least_deficit,
    random_tree,
    rts_fleet,
    two_areas,
)

HOURS = rts79.hourly_load()
CHAIN = {name: spread for name, *spread in tied_areas.CHAIN_LOADS[1:]}


def close(expected, tolerance=1e-10):
    return pytest.approx(np.array(expected), rel=tolerance, abs=0)


def rts_chain(loads, limit=600):
    areas = range(len(loads))
    ties = Ties(areas[:-1], areas[1:], limit)
    return Network(dict.fromkeys(areas, rts_fleet()), dict(enumerate(loads)), ties)


def probabilities_under_shared(network):
    return exact_risk(Screening.of(NetworkPieces.of(network)), "shared").lolp


@pytest.mark.parametrize(
    ("limit", "lolp", "mean", "lolp_of_b"),
    [
        (0, 0.004105472, 0.16089856, 0.018848),
        (50, 0.00060336888, 0.01282490, None),
        (48, 0.00116951876, 0.01409842, None),
        (np.inf, 0.00054823024, 0.01043606, 0.00160093188),
    ],
)
def test_the_two_area_example(limit, lolp, mean, lolp_of_b):
    risk = area_risk(two_areas(limit))
    assert [risk.lolp[0], risk.deficit_mean[0]] == close([lolp, mean], 5e-7)
    assert lolp_of_b is None or risk.lolp[1] == close(lolp_of_b, 1e-8)
    assert risk.lolp_isolated[:2] == close([0.004105472, 0.018848])
    assert risk.eens == close(8760 * risk.deficit_mean)
    assert risk.method == ("exact",) * 3


@pytest.mark.parametrize(
    ("limits", "lolp", "mean"),
    [
        ((100, 100), (0.025780, 0.0012378, 0.069981), (1.0068, 0.047468, 3.1362)),
        ((200, 200), (0.006897, 0.0010851, 0.012629), (0.29977, 0.042341, 0.55164)),
        ((100, 50), (0.025307, 0.0014779, 0.159954), (0.98129, 0.056325, 8.4286)),
    ],
)
def test_the_chain_of_normals(limits, lolp, mean):
    risk = area_risk(imbalances(CHAIN, [("A", "B", limits[0]), ("B", "C", limits[1])]))
    assert [*risk.lolp[:3], *risk.deficit_mean[:3]] == close([*lolp, *mean], 1e-4)
    assert risk.grid_step == 0


def test_a_failing_tie():
    toy = Toy([[(15, 0.1)]] * 2, np.array([[[8.0], [9.0]]]), [(0, 1, 8, 8, 0.1)])
    risk = area_risk(toy.network())
    assert [risk.lolp[2], risk.deficit_mean[2]] == close([0.19, 0.647])


def test_two_rts_areas():
    unlimited = area_risk(rts_chain([HOURS] * 2, np.inf))
    system = [unlimited.lole_days[2], unlimited.lolh[2], unlimited.eens[2]]
    assert system == close([0.1678891, 0.7846557, 120.9066], 5e-7)
    risk = area_risk(rts_chain([HOURS] * 2))
    middle = [risk.lole_days[1], risk.lolh[1], risk.eens[1]]
    assert middle == close([0.1041403, 0.4897332, 61.55857], 5e-7)
    shared = probabilities_under_shared(rts_chain([HOURS] * 2))
    assert 8736 * shared[:2] == close([0.794391] * 2, 1e-6)


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.parametrize("policy", ["neighbours_first", "priority"])
def test_random_trees_against_enumeration(seed, policy):
    toy = random_tree(seed, steps=[1, 4, 50][seed % 3])
    risk = area_risk(toy.network(), policy)
    assert np.array([risk.lolp, risk.deficit_mean]) == close(enumerated(toy, policy))


def shed_by_linear_program(imbalance, limit, cost):
    """The deficits, each at most the area's own, of the least cost."""
    size = len(imbalance)
    leaving = np.kron(np.eye(size), np.ones(size)) - np.kron(np.ones(size), np.eye(size))
    return optimize.linprog(
        [*cost, *np.zeros(size**2)],
        np.hstack([-np.eye(size), leaving]),
        -imbalance,
        bounds=[(0, most) for most in [*np.maximum(imbalance, 0), *limit.ravel()]],
    ).x[:size]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("policy", "own_cost"), [("neighbours_first", 0.5), ("priority", 2)])
def test_random_trees_against_a_linear_program(seed, policy, own_cost):
    toy = random_tree(seed, size=4, steps=2)
    toy = toy._replace(units=[rows[:1] for rows in toy.units])
    toy = toy._replace(ties=[(*tie[:4], 0) for tie in toy.ties])
    chance, _, imbalance, limit = toy.states()
    # The first area is served last and passes nothing on, or else is served first.
    allowed = limit * np.array([[policy == "priority"], [1], [1], [1]])
    states = range(len(chance))
    own = [
        shed_by_linear_program(imbalance[at], allowed[at], [own_cost, 1, 1, 1])[0] for at in states
    ]
    total = [shed_by_linear_program(imbalance[at], limit[at], [1] * 4).sum() for at in states]
    risk = area_risk(toy.network(), policy)
    assert risk.deficit_mean[[0, -1]] == pytest.approx([own, total] @ chance, abs=1e-9)
    assert risk.lolp[[0, -1]] == pytest.approx((np.array([own, total]) > 1e-7) @ chance)


@pytest.mark.parametrize("seed", range(12))
def test_under_shared_an_area_sheds_when_more_supply_there_would_help(seed):
    toy = random_tree(4 * seed + 3, steps=1 + seed % 2)
    chance, load, imbalance, limit = toy.states()
    before = least_deficit(imbalance, limit)
    helps = [before - least_deficit(imbalance - 1e-6 * one, limit) for one in np.eye(load.shape[1])]
    expected = ((np.array(helps) > NOISE) & (load.T > 0)) @ chance
    assert probabilities_under_shared(toy.network())[:-1] == close(expected)


@pytest.mark.parametrize("seed", range(8))
def test_unlimited_ties_pool_the_fleets_and_larger_ties_never_harm(seed):
    toy = random_tree(seed, steps=6)
    systems = []
    for more in (0, 0.5, 3, np.inf):
        ties = [(*tie[:2], tie[2] + more, tie[3] + more, 0) for tie in toy.ties]
        risk = area_risk(toy._replace(ties=ties).network())
        systems.append([risk.lolh[-1], risk.eens[-1]])
    assert (np.diff(systems, axis=0) <= 1e-12).all()
    fleet = Fleet(*zip(*(row for rows in toy.units for row in rows), strict=True))
    load = toy.loads.sum(axis=1)[:, 0]
    assert systems[-1] == close([adequacy.lole(fleet, load), adequacy.eens(fleet, load)])


PLANNED = rts_fleet(maintenance_start=[1, 0, 0, 20, 0, 0, 30, 51, 0])


@pytest.mark.parametrize(
    "load",
    [
        Load.steps(HOURS),
        Load.steps(HOURS.reshape(-1, 24).max(axis=1)).timed(step_hours=24),
        Load.steps(HOURS[::200]).timed(step_hours=200).with_relative_spread(0.02),
        Load.steps(HOURS[::168])
        .timed(step_hours=168)
        .with_relative_spread(0.02)
        .with_stepped_spread(),
        Load.from_series(Series([2500, 2850.5], [0.7, 0.3])).timed(hours=100),
    ],
)
@pytest.mark.parametrize("maintenance", ["exact", "as_load"])
def test_with_no_ties_each_area_is_the_one_area_result(load, maintenance):
    fleets = {"planned": PLANNED, "derated": rts_fleet(rts79.DERATED_UNITS)}
    risk = area_risk(Network(fleets, dict.fromkeys(fleets, load)), maintenance=maintenance)
    method = adequacy.Method(maintenance=maintenance)
    for at, fleet in enumerate(fleets.values()):
        alone = adequacy.indices(fleet, load, method)
        assert [risk.lolh[at], risk.eens[at]] == close([alone.lolh, alone.eens], 1e-8)
        assert np.isnan(risk.lole_days[at]) or risk.lole_days[at] == close(alone.lole_days, 1e-8)
    assert risk.lolp == close(risk.lolp_isolated)
    assert risk.eens[2] == close(risk.eens[:2].sum())


@pytest.mark.parametrize("size", [2, 3])
def test_maintenance_and_derated_states_count_across_ties(size):
    columns = {
        "capacity": [30, 20, 25][:size],
        "outage_rate": 0.1,
        "count": 2,
        "derate": 7,
        "derate_probability": 0.2,
        "maintenance_start": [2, 3, 0][:size],
        "maintenance_weeks": 1.5,
    }
    shares = np.array([[0.3, 0.7, 0.4, 0.55], [0.5, 0.2, 0.35, 0.3], [0.1, 0.4, 0.9, 0.2]])[:size]
    loads = {at: Load.steps(41.3 * row).timed(step_hours=168) for at, row in enumerate(shares)}
    ties = Ties(range(size - 1), range(1, size), np.inf)
    risk = area_risk(Network(Fleet(**columns, area=list(loads)), loads, ties))
    pooled = Fleet(**columns), Load.steps(41.3 * shares.sum(axis=0)).timed(step_hours=168)
    assert [risk.lolh[-1], risk.eens[-1]] == close([adequacy.lole(*pooled), adequacy.eens(*pooled)])


def end_of_chain_by_series(loads, limit):
    supply = available_capacity(rts_fleet())
    passed = Series.constant(0.0)
    for load in loads[:0:-1]:
        passed = (passed + (load - supply)).clip(-limit, limit)
    figures = (passed.clip(upper=0.0) + (loads[0] - supply)).statistics()
    return figures.probability_above, figures.excess_mean


@pytest.mark.parametrize("tolerance", [1e-13, 1e-5])
def test_fractional_hourly_loads_are_not_rounded(tolerance, monkeypatch):
    monkeypatch.setattr(budget, "TREE", ((tolerance, 1e11),))
    loads = np.round(np.random.default_rng(1).uniform(1500, 2850, (4, 44)) * 4) / 4
    risk = area_risk(rts_chain(loads, 150))
    expected = np.mean([end_of_chain_by_series(hour, 150) for hour in loads.T], axis=0)
    assert [risk.lolp[0], risk.deficit_mean[0]] == close(expected, max(tolerance, 1e-11))


def test_too_much_work_falls_back_on_a_grid_and_says_so(monkeypatch):
    network = rts_chain([np.roll(HOURS, at)[8400:8500] for at in range(4)], 200)
    exact = area_risk(network)
    assert "grid_step" not in exact.to_frame()
    monkeypatch.setattr(budget, "TREE", ((1e-5, 1e3),))
    monkeypatch.setattr(budget, "COARSE_HISTOGRAM", 3e7)
    blurred = area_risk(network)
    assert (blurred.to_frame()["grid_step"] > 0).all()
    assert [*blurred.lolp, *blurred.eens] == close([*exact.lolp, *exact.eens], 5e-3)
    assert area_risk(network, grid_step=0).lolp == close(exact.lolp, 1e-5)


def test_a_chosen_grid_is_reported():
    network = rts_chain([HOURS[:200]] * 2, 200)
    risk = area_risk(network, grid_step=5)
    assert risk.grid_step == 5
    assert risk.eens == close(area_risk(network).eens, 2e-3)


def test_tiny_probabilities_keep_their_digits():
    toy = Toy([[(10, 1e-30)]] * 4, np.full((2, 4, 1), 2.3), [(a, a + 1, 9, 9, 0) for a in range(3)])
    assert area_risk(toy.network()).lolp == close([1e-120] * 5)


@pytest.mark.parametrize(("mean", "limit"), [(-50, 33.333), (-900, 71.7), (30, 1e9)])
def test_two_normals_against_quadrature(mean, limit):
    def short(other):
        return special.ndtr((mean + np.clip(other, -limit, 0)) / 90)

    def density(other):
        return np.exp(-(((other + 20) / 35) ** 2) / 2) / 35 / np.sqrt(2 * np.pi)

    kinks = [max(-limit, -300), 0]
    expected = integrate.quad(lambda x: short(x) * density(x), -400, 400, points=kinks, epsabs=0)[0]
    risk = area_risk(imbalances({"A": (mean, 90), "B": (-20, 35)}, [("A", "B", limit)]))
    assert risk.lolp[0] == close(expected, 1e-4)


def test_fixed_imbalances_beside_normal_ones_are_not_blurred():
    areas = {"short": (50, 0), "transit": (0, 0), "source": (-60, 20)}
    risk = area_risk(imbalances(areas, [("short", "transit", 50), ("transit", "source", 50)]))
    assert risk.lolp[0] == close(special.ndtr(-0.5), 1e-4)
    assert risk.lolp[1] == 0


def test_hourly_loads_with_a_normal_error_pool_like_one_area():
    level, sd = HOURS[8400:8448], np.linspace(0, 60, 48)
    risk = area_risk(rts_chain([Load.steps(level, sd)] * 2, np.inf))
    pooled = rts_fleet(count=2 * rts_fleet().count), Load.steps(2 * level, np.sqrt(2) * sd)
    expected = [adequacy.lole(*pooled), adequacy.eens(*pooled)]
    assert [risk.lolh[-1], risk.eens[-1]] == close(expected, 1e-4)


def test_a_star_of_fifty_areas():
    unit = Fleet(10, 0.2)
    units = {"hub": 0.0} | dict.fromkeys(range(49), unit)
    loads = {"hub": 100.0} | dict.fromkeys(range(49), 6.5)
    risk = area_risk(Network(units, loads, Ties(["hub"] * 49, range(49), 3)))
    assert risk.lolp[0] == close(special.bdtr(33, 49, 0.8))  # 34 leaves bring 102 MW


def test_the_trees_of_a_forest_are_independent():
    areas = {"A": (-10, 20), "B": (5, 10), "C": (-10, 20), "D": (5, 10), "E": (0, 1)}
    risk = area_risk(imbalances(areas, [("A", "B", 10), ("C", "D", 10), ("B", "C", 0)]))
    pair = area_risk(imbalances({key: areas[key] for key in "AB"}, [("A", "B", 10)]))
    assert risk.lolp == close(
        [*pair.lolp[:2], *pair.lolp[:2], 0.5, 1 - (1 - pair.lolp[2]) ** 2 / 2]
    )


def test_rounding_makes_no_deficit():
    risk = area_risk(imbalances({"A": (0.1 + 0.2, 0), "B": (-0.3, 0)}, [("A", "B", 0.3)]))
    assert not risk.lolp.any()


@pytest.mark.parametrize("method", ["exact", "moments"])
def test_a_loop_is_refused_with_its_areas(method):
    ties = [("A", "B", 1), ("B", "C", 1), ("C", "A", 1), ("C", "D", 1)]
    with raises("not_exact", "method") as caught:
        area_risk(imbalances(dict.fromkeys("ABCD", (0, 1)), ties), method=method)
    assert '"C", "B", "A" form' in caught.value.problem


def test_a_tie_or_a_spread_of_next_to_nothing():
    risk = area_risk(imbalances({"A": (12.6, 0), "B": (-27, 0)}, [("A", "B", 1e-308)]))
    assert risk.deficit_mean == close([12.6, 0, 12.6])
    risk = area_risk(imbalances({"A": (0, 30), "B": (-49.969, 1e-9)}, [("A", "B", 98)]))
    assert risk.lolp[0] == close(special.ndtr(-49.969 / 30), 1e-4)
