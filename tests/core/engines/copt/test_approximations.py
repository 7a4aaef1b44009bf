import numpy as np
import pytest
from scipy import integrate, special, stats

from gridrel import Fleet, Load, Series, adequacy
from gridrel.adequacy import Method
from gridrel.engines.copt._method import APPROXIMATIONS
from support.diagnostics import raises
from support.one_area import RTS_LOAD, T1, T2, deficits, fleet_of

MIXED = fleet_of(T2)
LOAD = Load.steps(1080.0, 54.0)
FUNCTIONS = (adequacy.deficit_probability, adequacy.deficit_mean, adequacy.deficit_variance)


def moments(units, load, method):
    return [float(function(units, load, method)) for function in FUNCTIONS]


def by_integration(gap, sd, order):
    """The deficit of series A for `gap` plus a normal, from the moments of their sum."""
    nodes, weights = special.roots_hermitenorm(8)
    value = np.add.outer(gap.value, sd * nodes)
    chance = np.outer(gap.probability, weights / weights.sum())
    mean, spread = gap.mean, np.sqrt(gap.variance + sd**2)
    factors = [
        (special.eval_hermitenorm(k, (value - mean) / spread) * chance).sum() / special.factorial(k)
        for k in range(order + 1)
    ]

    def weighted(x, power):
        z = (x - mean) / spread
        return x**power * stats.norm.pdf(z) / spread * np.polynomial.hermite_e.hermeval(z, factors)

    short, first, second = (integrate.quad(weighted, 0, 3000, (k,))[0] for k in range(3))
    return [short, first, second - first**2]


@pytest.mark.parametrize("order", [4, 6])
def test_gram_charlier_is_the_integral_of_its_density(order):
    fleet = Fleet([300, 100, 25], [0.05, 0.04, 0.03], [2, 5, 10], derate=20, derate_probability=0.1)
    supply, method = adequacy.capacity_table(fleet).available, Method("gram_charlier", order=order)
    expected = by_integration(1080 - supply, 54, order)
    assert moments(fleet, LOAD, method) == pytest.approx(expected, rel=1e-8)
    assert moments(supply, LOAD, method) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("order", [4, 6])
def test_a_days_load_joins_the_cumulants(order):
    day = RTS_LOAD[:24] * 0.45
    series = Load.steps(day).to_series()
    expected = by_integration(series - adequacy.capacity_table(MIXED).available, 54, order)
    as_series = Load.from_series(series).with_spread(54)
    pooled = Method("gram_charlier", order=order, load_model="cumulants")
    assert moments(MIXED, Load.steps(day, 54), pooled) == pytest.approx(expected, rel=1e-8)
    by_default = Method("gram_charlier", order=order)
    assert moments(MIXED, as_series, by_default) == pytest.approx(expected, rel=1e-8)


def test_a_days_load_as_one_normal():
    day, method = RTS_LOAD[:24] * 0.45, Method(load_model="normal")
    table = adequacy.capacity_table(MIXED).available
    short = deficits(table.value, table.probability, day.mean(), day.std())[0][0]
    assert adequacy.lole(MIXED, day, method) == pytest.approx(24 * short)
    assert adequacy.indices(MIXED, day, method).lole_days is None


@pytest.mark.parametrize("name", APPROXIMATIONS)
@pytest.mark.parametrize("load", [LOAD, 1050.0])
def test_with_every_group_held_an_estimate_is_exact(name, load):
    exact = moments(MIXED, load, "exact")
    assert moments(MIXED, load, Method(name, exact_groups=3)) == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("name", APPROXIMATIONS)
def test_groups_do_not_depend_on_how_rows_are_split(name):
    rows = Fleet([25, 300, 100, 900, 300], [0.03, 0.05, 0.04, 0.1, 0.05], [10, 1, 5, 0, 1])
    method = Method(name, exact_groups=1)
    assert moments(rows, LOAD, method) == pytest.approx(moments(MIXED, LOAD, method), rel=1e-12)


def test_poisson_counts_are_not_capped():
    out = np.arange(60)
    short, mean, square = deficits(200.0 - 100 * out, stats.poisson.pmf(out, 0.8), -50.0)
    expected = [short[0], mean[0], square[0] - mean[0] ** 2]
    assert moments(Fleet([100], 0.4, 2), -50.0, "poisson") == pytest.approx(expected)


def test_a_normal_tail_keeps_the_mean_and_variance_of_the_supply():
    method = Method("equivalent_normal", min_probability=0.02)
    assert moments(fleet_of(T1), 5000.0, method) == pytest.approx([1, 4050, 4750])


def test_many_steps_give_what_one_step_does():
    fleet = Fleet(np.arange(101.0, 141.0), 0.05)
    load, method = np.linspace(4000, 4500, 500), Method("gram_charlier", exact_groups=30)
    together = adequacy.deficit_mean(fleet, Load.steps(load, 100), method)
    alone = [adequacy.deficit_mean(fleet, Load.steps(level, 100), method) for level in load[::100]]
    assert together[::100] == pytest.approx(alone, rel=1e-10)


@pytest.mark.parametrize("function", [*FUNCTIONS, adequacy.lole, adequacy.eens, adequacy.indices])
def test_a_probability_out_of_range_is_refused(function):
    with raises("approximation_out_of_range"):
        function(fleet_of(T1), [900.0, 1100.0], "gram_charlier")


def test_the_comparison_leaves_out_what_has_no_answer():
    found = adequacy.compare_methods(Series([0, 100], [0.01, 0.99]), 110.0)
    missing = [name for name, lolh in zip(found.method, found.lolh, strict=True) if np.isnan(lolh)]
    assert missing == ["gram_charlier", "poisson"]
