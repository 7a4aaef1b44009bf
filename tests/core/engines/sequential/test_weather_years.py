"""Sampled years of several weather years, against the exact engines."""

import numpy as np
import pytest

from gridrel import Fleet, Load
from gridrel.engines.sequential import Change, Histories
from gridrel.network import AreaLoads, Network, Storage, area_risk, simulate
from support.diagnostics import raises
from support.stores import assert_near, plain_years, random_system


def weather(*years, weights=None):
    labels = np.arange(len(years)).repeat([len(year) for year in years])
    return AreaLoads(
        {"A": Load.steps(np.concatenate(years), weather_year=labels, year_weight=weights)}
    )


def test_means_are_by_weight_and_the_weather_adds_no_error():
    loads = weather([110, 100], [100, 130, 130], [900], weights=[3, 1, 0]).per_year()
    result = plain_years(Network(100, loads), Storage(5, 5), years=1)
    assert (result.lolh[0], result.eens[0]) == pytest.approx((1.25, 0.75 * 5 + 0.25 * 55))
    assert (result.eens_se[0], result.eens_p95[0]) == (0, 55)


@pytest.mark.parametrize(("weight", "p95"), [(0.01, 0), (0.1, 30)])
def test_a_bad_year_counts_in_the_percentile_by_its_weight(weight, p95):
    loads = weather([100, 100], [130, 100], weights=[1 - weight, weight]).per_year()
    assert plain_years(Network(100, loads), years=100).eens_p95[0] == p95


def test_without_per_year_a_year_is_one_pass_and_weights_are_refused():
    result = plain_years(Network(100, weather([110], [110, 130])), Storage(15, 15), years=2)
    assert (result.eens[0], result.events[0], result.deficit_days[0]) == (35, 1, 1)
    with raises("needs_per_year", "loads"):
        plain_years(Network(100, weather([110], [130], weights=[1, 2])))


def test_each_weather_year_has_two_samples_at_least_and_figures_of_its_own():
    loads = weather([110, 100], [130], [105], weights=[1, 1, 0]).per_year()
    assert Histories(Network(100, loads), years=1).years.count == 6
    histories = Histories(Network(100, loads), years=7)
    assert list(histories.years.weather_of(np.arange(7))) == [0, 0, 0, 1, 1, 2, 2]
    energy = histories.replay(Change())[0].yearly("eens")[-1]
    assert histories.years.by_weather_year(energy)[0] == pytest.approx([10, 30, 5])
    assert energy @ histories.years.weight == pytest.approx(20)


@pytest.mark.slow
def test_standard_errors_match_the_spread_between_seeds():
    loads = weather([5] * 20, [25] * 30, [15] * 20, weights=[5, 1, 2]).per_year()
    network = Network(Fleet(10, 0.2, 2, mttr=4), loads)
    # With no store the control variate is the system itself, and would leave no spread.
    runs = [simulate(network, years=150, seed=seed, sampling="plain") for seed in range(400)]
    spread = np.std([run.eens[0] for run in runs], ddof=1)
    assert np.mean([run.eens_se[0] for run in runs]) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize(("seed", "areas"), [(1, 1), (2, 1), (3, 2)])
def test_without_stores_every_profile_agrees_with_the_exact_method(seed, areas):
    network, _ = random_system(seed, areas, steps=30)
    exact, result = area_risk(network, method="exact"), plain_years(network, years=3000)
    for row in range(areas + 1):
        assert_near(result, row, lolh=exact.lolh[row], eens=exact.eens[row])


def test_a_year_of_daily_peaks_is_not_taken_for_hours():
    peaks = AreaLoads({"A": [101] * 365})
    with raises("unsure_step", "loads") as caught:
        plain_years(Network(100, peaks))
    assert (caught.value.fix[1].name, caught.value.fix[1].value) == ("step_hours", 24)
    assert plain_years(Network(100, peaks.timed(step_hours=24)), years=2).lolh[0] == 8760
    dated = Load.steps([101] * 30, start=np.datetime64("2024-01-01") + np.arange(30))
    with raises("step_length_unclear", "loads") as caught:
        plain_years(Network(100, {"A": dated}))
    assert (caught.value.fix[1].name, caught.value.fix[1].value) == ("step_hours", 24)


def test_days_follow_the_timestamps():
    load = Load.steps([101] * 4, start=np.datetime64("2024-01-01T22") + np.arange(4))
    assert plain_years(Network(100, {"A": load}), years=2).deficit_days[0] == 2
