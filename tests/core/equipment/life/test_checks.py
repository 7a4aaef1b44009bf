"""A fit against its records, the backtest, groups, and the three further models."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from gridrel import equipment
from gridrel.equipment import LifeData, LifeDistribution, fit_life
from support.diagnostics import raises, warns

pytestmark = pytest.mark.filterwarnings("ignore::gridrel.diagnostics.DoubtWarning")

# Meeker (1987): 28 failures among 4,156 integrated circuits in 1,370 hours.
EARLY = [0.1, 0.1, 0.15, 0.6, 0.8, 0.8, 1.2, 2.5, 3, 4, 4, 6, 10, 10, 12.5, 20, 20, 43, 43, 48]
EARLY += [48, 54, 74, 84, 94, 168, 263, 593]
CIRCUITS = LifeData([*EARLY, 1370], [1] * 28 + [0], [1] * 28 + [4128])


def days(years):
    """As dates, with NaT for what is yet to come."""
    return np.where(years < 2030, (years - 1970) * 365.25, np.nan).astype("datetime64[D]")


def fleet(seed=0, units=400, bad_year=0.0, scale=40):
    random = np.random.default_rng(seed)
    start = random.uniform(1980, 2029, units)
    end = start + scale * random.weibull(3, units)
    return start, np.where(
        (random.random(units) < bad_year) & (start < 2020), np.minimum(end, 2020.5), end
    )


def register(start, end, **dates):
    return equipment.register_data(days(start), days(end), **{"as_of": "2030-01-01", **dates})


@pytest.mark.parametrize("name", ["weibull", "normal", "gamma", "loglogistic"])
def test_each_year_is_a_sum_over_the_units(name):
    start, end = fleet()
    start, end = start[end > 2005.1], end[end > 2005.1]
    fit = fit_life(register(start, end, records_from="2005-01-01"), distribution=name)
    table = equipment.check_life(fit)
    assert table.period == list(range(2005, 2030))
    born, ended = days(start), np.fmin(days(end), np.datetime64("2030-01-01"))
    for year, exposure, observed, expected in zip(
        table.period, table.exposure, table.observed, table.expected, strict=True
    ):
        edges = np.array([[f"{year}-01-01"], [f"{year + 1}-01-01"]], "datetime64[D]")
        low, high = (np.clip(edges, born, ended) - born).astype(float) / 365.25
        assert exposure == approx((high - low).sum())
        assert expected == approx(np.log(fit.sf(low) / fit.sf(high)).sum(), rel=1e-5)
        assert observed == np.sum((days(end) >= edges[0]) & (days(end) < edges[1]))
    ends = stats.poisson.ppf([[0.025], [0.975]], table.expected)
    assert np.array([table.lower, table.upper]) == approx(ends)


def test_bands_of_age_hold_every_failure_and_all_the_hazard():
    start, end = fleet()
    data = LifeData(np.minimum(end, 2030) - start, end < 2030)
    table = equipment.check_life(fit_life(data))
    # The likeliest Weibull expects just the failures that there are.
    assert [table.observed.sum(), table.expected.sum()] == approx([data.failures] * 2)
    assert table.exposure.sum() == approx(data.time.sum())
    with raises("not_a_register"):
        equipment.check_life(fit_life(data), periods="year")


@pytest.mark.parametrize("periods", ["year", "age"])
def test_very_many_rows_count_as_the_same_units_in_few_rows_do(periods):
    start, end = fleet()
    few = register(start, end, count=60)
    many = register(start.repeat(60), end.repeat(60))
    tables = [equipment.check_life(fit_life(data), periods=periods) for data in (few, many)]
    assert tables[1].period == tables[0].period and tables[1].observed == approx(tables[0].observed)
    assert tables[1].expected == approx(tables[0].expected, rel=1e-3)


def test_failures_within_intervals_are_all_counted():
    fit = fit_life(
        equipment.interval_data([0, 10, 20, 30, 40], [10, 20, 30, 40, None], [2, 7, 12, 10, 19])
    )
    table = equipment.check_life(fit)
    assert table.observed.sum() == approx(31) and table.expected.sum() == approx(31, rel=0.01)


@pytest.mark.parametrize("entry", [0, [0, 0, 0, 15, 15, 15]])
def test_a_row_for_each_inspected_unit_gives_what_rows_with_counts_do(entry):
    columns = [0, 10, 20, 20, 30, 40], [10, 20, 30, 30, 40, None], np.broadcast_to(entry, 6)
    counts = [20, 70, 60, 60, 100, 190]
    lower, upper, entries = (np.repeat(column, counts) for column in columns)
    few = fit_life(equipment.interval_data(*columns[:2], counts, entry))
    many = fit_life(equipment.interval_data(lower, upper, 1, entries))
    assert many.log_likelihood == approx(few.log_likelihood) and many.b10 == approx(few.b10)
    assert equipment.check_life(many).expected == approx(equipment.check_life(few).expected)


def test_very_many_intervals_fall_in_the_bands_as_the_fit_would_have_it():
    random = np.random.default_rng(0)
    life, step = 40 * random.weibull(3, 8000), random.uniform(2, 8, 8000)
    lower = life // step * step
    fit = fit_life(equipment.interval_data(lower, lower + step))
    table = equipment.check_life(fit)
    edges = np.array([[float(label.split()[-1])] for label in table.period])
    by_then = (fit.sf(lower) - fit.sf(edges)) / (fit.sf(lower) - fit.sf(lower + step))
    # Chance alone moves these counts by some 25.
    assert table.observed.cumsum() == approx(by_then.clip(0, 1).sum(axis=1), abs=15)


def test_points_are_ranked_even_if_the_fit_is_too_large_to_hold():
    assert [*equipment.life_ranks([1e-300, 1e300, 1.7e308], [1, 1, 0], [1, 1, 3]).rank] == [1, 2]


def test_a_bad_year_is_named_and_widens_a_forecast():
    with warns("fit_misses_records") as said:
        fit = fit_life(register(*fleet(bad_year=0.15)))
    assert "in 2020" in said[0].problem
    plain, wide = (equipment.failure_forecast(fit, 5, scatter=on) for on in (False, True))
    assert wide.cumulative == approx(plain.cumulative)
    assert wide.upper[-1] - wide.lower[-1] > 1.5 * (plain.upper[-1] - plain.lower[-1])
    with raises("not_a_register"):
        equipment.failure_forecast(fit_life(CIRCUITS), 5, scatter=True)


def test_records_of_the_fitted_family_seldom_warn():
    with pytest.warns() as said:
        fit_life(register(*fleet(bad_year=0.15)))
        for seed in range(100):
            fit_life(register(*fleet(seed, 200)))
    assert len(said) <= 1 + 3


def test_a_backtest_is_the_forecast_of_the_register_as_it_stood():
    start, end = fleet()
    cut = np.datetime64("2025-01-01")
    born, ended = days(start), days(end)
    then = np.where(ended < cut, ended, np.datetime64("NaT"))[born < cut]
    earlier = fit_life(equipment.register_data(born[born < cut], then, as_of=cut))
    forecast = equipment.failure_forecast(earlier, 5)
    table = equipment.backtest_life(register(start, end), 5)
    assert table.cumulative == approx(forecast.cumulative) and table.upper == approx(forecast.upper)
    later = ended[(born < cut) & (ended >= cut)]
    assert [*table.observed] == [
        np.sum(later < np.datetime64(f"{y}-01-01")) for y in range(2026, 2031)
    ]
    with raises("no_failures", argument="years"):
        equipment.backtest_life(register(start, end), 49)


def test_groups_are_fitted_tested_and_forecast_apart():
    fleets = {"A": fleet(1), "B": fleet(2, scale=25)}
    data = register(*np.hstack([*fleets.values()]))
    groups = equipment.fit_groups(data, np.repeat([*fleets], 400))
    alone = [fit_life(register(*own)) for own in fleets.values()]
    assert groups.to_frame()["scale"][:2].tolist() == approx(
        [fit.parameters["scale"].value for fit in alone]
    )
    gain = sum(fit.log_likelihood for fit in alone) - fit_life(data).log_likelihood
    assert stats.chi2.isf(groups.p_value, 2) == approx(2 * gain, rel=0.01) and groups.p_value < 1e-9
    parts = [equipment.failure_forecast(fit, 5) for fit in alone]
    whole = equipment.failure_forecast(groups, 5)
    assert whole.cumulative == approx(parts[0].cumulative + parts[1].cumulative)
    widths = [part.upper[-1] - part.lower[-1] for part in parts]
    assert whole.upper[-1] - whole.lower[-1] == approx(np.hypot(*widths), abs=2)
    remaining = equipment.remaining_life(groups, [30, 30], 5, group=["b", "A"])
    assert remaining.failure_probability == approx([1 - f.sf(35) / f.sf(30) for f in alone[::-1]])
    with raises("unknown_group"):
        equipment.remaining_life(groups, [30], 5, group=["C"])
    with raises("not_applicable", "group"):
        equipment.failure_forecast(groups, 5, group=["A"])


def test_a_label_is_one_group_whether_it_is_a_number_or_text():
    data = LifeData([5, 9, 12, 14, 20, 21, 15, 22, 28, 35, 7, 30])
    groups = equipment.fit_groups(data, [1, 1, 1, "1", "1", "1", *[2] * 6])
    assert groups.to_frame()["units"].tolist() == [6, 6, 12]


def test_groups_with_few_failures_say_what_they_borrow():
    data = LifeData([5, 9, 12, 14, 20, 21, 15, 22, 18, 0], [1, 1, 1, 1, 1, 0, 1, 0, 0, 0])
    with warns("group_borrows_shape", "group_without_failures"):
        groups = equipment.fit_groups(data, [*"AAAAAABBCC"])
    assert groups.fits["B"].fixed_shape == approx(groups.pooled.parameters["shape"].value)
    assert sorted(groups.records["C"].in_service[0]) == [0, 18]
    with raises("blank", row=2):
        equipment.fit_groups(data, ["A", None, *"A" * 8])


@pytest.mark.parametrize("distribution", ["lognormal", "normal"])
@pytest.mark.parametrize(
    ("time", "failed"), [([30, 8], [1, 0]), ([30, 40], [1, 0]), ([30, 30], [1, 1])]
)
def test_a_group_with_no_estimate_has_a_row_with_its_reason(distribution, time, failed):
    others = [5, 9, 12, 14, 20, 21, 15, 22, 28, 35], [1, 1, 1, 1, 0] * 2
    data = LifeData(others[0] + time, others[1] + failed)
    with warns("group_without_fit"):
        groups = equipment.fit_groups(data, [*"AAAAABBBBBCC"], distribution=distribution)
    table = groups.to_frame().set_index("group")
    assert [bool(reason) for reason in table["reason"]] == [False, False, True, False]
    assert table["failures"]["C"] == sum(failed) and np.isnan(table["mean_life"]["C"])
    without = equipment.fit_groups(LifeData(*others), [*"AAAAABBBBB"], distribution=distribution)
    assert groups.p_value == approx(without.p_value)
    own, pooled = (
        equipment.failure_forecast(life, 3, [20], 10, group=group).cumulative
        for life, group in [(groups, ["C"]), (groups.pooled, None)]
    )
    assert own == approx(pooled)


def test_a_limited_population_does_not_go_on_failing():
    with warns("fit_misses_records"):
        weibull = fit_life(CIRCUITS)
    with warns():
        limited = fit_life(CIRCUITS, distribution="limited_weibull")
    ahead = [equipment.failure_forecast(fit, 1, time_per_year=8760) for fit in (weibull, limited)]
    assert [table.cumulative[0] for table in ahead] == approx([13.7, 0.03], rel=0.01)
    assert limited.mean_life.value is None and limited.ppf(0.5) == np.inf
    with raises("no_finite_mean"):
        equipment.replacement_age(limited, 1, 5)


def scipy_model(name, values):
    """The survival function and the density."""
    if name == "loglogistic":
        life = stats.fisk(values[0], scale=values[1])
        return life.sf, life.pdf
    share, *rest = values
    first, *other = (
        stats.weibull_min(rest[at], scale=rest[at + 1]) for at in range(0, len(rest), 2)
    )
    return (
        lambda t: share * first.sf(t) + (1 - share) * (other[0].sf(t) if other else 1),
        lambda t: share * first.pdf(t) + (1 - share) * (other[0].pdf(t) if other else 0),
    )


TRUTHS = {
    "loglogistic": {"shape": 4, "scale": 30},
    "weibull_mixture": {"share": 0.25, "shape": 2, "scale": 8, "shape_2": 5, "scale_2": 40},
    "limited_weibull": {"share": 0.4, "shape": 2, "scale": 12},
}


@pytest.mark.parametrize("name", TRUTHS)
def test_the_further_models_reach_the_peak_of_scipys_likelihood(name):
    random = np.random.default_rng(0)
    life, now = (
        LifeDistribution(name, **TRUTHS[name]).ppf(random.random(500)),
        random.uniform(10, 60, 500),
    )
    entry = random.choice([0, 3], 500)
    life, now, entry = (column[life > entry] for column in (life, now, entry))
    time, failed = np.minimum(life, now), life < now
    sound = np.where(failed & (time > 20), time - 4, time)
    fit = fit_life(LifeData(time, failed, 1, entry, last_sound=sound), distribution=name)

    def height(values):
        sf, pdf = scipy_model(name, values)
        terms = np.where(sound < time, sf(sound) - sf(time), np.where(failed, pdf(time), sf(time)))
        return np.log(terms / sf(entry)).sum()

    found = np.array([estimate.value for estimate in fit.parameters.values()])
    assert fit.log_likelihood == approx(height(found))
    assert optimize.approx_fprime(np.log(found), lambda at: height(np.exp(at)), 1e-7) == approx(
        0, abs=1e-2
    )
    assert fit.log_likelihood > height([*TRUTHS[name].values()])
    assert fit.sf([5, 30]) == approx(scipy_model(name, found)[0](np.array([5, 30])))
    assert fit.cdf(fit.ppf([0.01, 0.3])) == approx([0.01, 0.3])
    (sf, pdf), curve, lives = scipy_model(name, found), fit.curve([5, 30]), fit.life_at([0.9, 0.7])
    assert [*curve.reliability, *curve.density] == approx([*sf(curve.time), *pdf(curve.time)])
    assert sf(lives.life) == approx([0.9, 0.7])
    for table, value in [(curve, curve.reliability), (lives, lives.life)]:
        assert ((table.lower < value) & (value < table.upper)).all()
    forecast = equipment.failure_forecast(fit, 5, replace=True)
    assert forecast.lower[-1] < forecast.cumulative[-1] < forecast.upper[-1]


@pytest.mark.parametrize("name", ["loglogistic", "weibull_mixture"])
def test_plans_on_the_further_models_agree_with_integrals(name):
    life, (sf, _) = (
        LifeDistribution(name, **TRUTHS[name]),
        scipy_model(name, [*TRUTHS[name].values()]),
    )
    remaining = integrate.quad(sf, 20, np.inf)[0] / sf(20)
    assert equipment.remaining_life(life, 20, 5).mean_remaining == approx([remaining])
    ages = np.linspace(0, 80, 8001)
    rates = (5 - 4 * sf(ages[1:])) / integrate.cumulative_trapezoid(sf(ages), ages)
    assert equipment.replacement_age(life, 1, 5).age == approx(ages[1 + rates.argmin()], abs=0.02)


def test_a_fit_prints_its_parameters_and_has_scipys_functions():
    fit = fit_life([10, 20, 35, 40], [1, 1, 1, 0])
    assert repr(fit).splitlines()[1].startswith("shape = 1.82923 (")
    life = stats.weibull_min(fit.parameters["shape"].value, scale=fit.parameters["scale"].value)
    assert [fit.sf(9), fit.cdf(9), fit.ppf(0.2)] == approx([life.sf(9), life.cdf(9), life.ppf(0.2)])


def test_a_life_too_long_to_hold_is_refused_a_replacement_age():
    with raises("overflow"):
        equipment.replacement_age(LifeDistribution("exponential", scale=1e300), 1, 5)
