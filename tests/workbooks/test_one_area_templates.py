import functools

import numpy as np
import pytest

from gridrel_addin import call
from gridrel_addin.hosts.embedded import recalculate
from gridrel_workbooks.datasets import expansion, rts79
from support.commands import WORKBOOKS
from support.one_area import RTS_HOURS, RTS_LOAD
from support.results import columns, summary


@functools.cache
def recalculated(name, **settings):
    path = WORKBOOKS / f"{name}.xlsx"
    return recalculate(path.read_bytes(), path, settings)


def results(name, **settings):
    """Each function's results, in the order of the sheets."""
    recalculation = recalculated(name, **settings)
    assert not recalculation.failures
    found = {}
    for result in recalculation.results:
        function = next(each for each in result.functions if each != "REL_PAD")
        found.setdefault(function, []).append(result.value)
    assert set(found["REL_CHECK"]) == {"OK"}
    return found


def test_adequacy_gives_the_known_results():
    found = results("adequacy")
    assert found["REL_LOLE"] == pytest.approx([9.394175, 1.09156])
    assert found["REL_EENS"] == pytest.approx([1176.298, 9.861351])
    assert summary(found["REL_ADEQUACY"][0])["lolf"] == pytest.approx(2.019675)
    assert sum(columns(found["REL_WEEKLY_RISK"][0])["lolh"][:52]) == pytest.approx(9.394175)
    assert columns(found["REL_COMPARE_METHODS"][0])["lolh"][0] == pytest.approx(9.394175)
    assert found["REL_DEFICIT_PROB"] == pytest.approx([0.2556237694, 0.08035794514])


def test_the_options_reach_every_sheet():
    found = results("adequacy", load_sd_relative="0.02", step_hours="0.5", exact_groups="9")
    lolh = call("REL_LOLE", rts79.UNITS, RTS_HOURS, None, None, "load_sd_relative=0.02") / 2
    assert found["REL_LOLE"][0] == pytest.approx(lolh)
    assert sum(columns(found["REL_WEEKLY_RISK"][0])["lolh"][:26]) == pytest.approx(lolh)
    assert columns(found["REL_COMPARE_METHODS"][0])["lolh"] == pytest.approx([lolh] * 7)


def test_reserve_gives_the_known_results():
    found = results("reserve")
    assert found["REL_CAPACITY_NEEDED"] == pytest.approx([147.216, 206.07954])
    assert found["REL_MARKOVICH"] == pytest.approx([0.007])
    assert summary(found["REL_OPTIMAL_BUILD"][1])["total_cost"] == pytest.approx(11_926_534.75)
    unit, wind = found["REL_ELCC"]
    assert unit == pytest.approx(260.551, abs=5e-4)
    net = RTS_LOAD - expansion.wind_output() + wind
    assert call("REL_LOLE", rts79.UNITS, net) == pytest.approx(9.394175, rel=1e-3)
    assert 9.394175 < found["REL_LOLE"][0] < 18


@pytest.mark.parametrize("settings", [{}, {"peak": "2900", "voll": "20000"}])
def test_the_plotted_figures_follow_from_the_results(settings):
    book, found = recalculated("reserve", **settings), results("reserve", **settings)
    optimum, voll = summary(found["REL_OPTIMAL_RESERVE"][0]), float(settings.get("voll", 30_000))
    eens = np.ravel(found["REL_RISK_CURVE"][0][1:])
    costs = (expansion.COST_PER_MW_YEAR * np.linspace(0, 480, 17) + voll * eens) / 1e6
    assert [book.value("Cost curve", row, 5) for row in range(8, 25)] == pytest.approx(costs)
    assert book.value("Cost curve", 27, 2) == pytest.approx(optimum["total_cost"] / 1e6)
    assert 1 < costs.min() * 1e6 / optimum["total_cost"] < 1.01
    points, (_, slope, intercept, _) = found["REL_RISK_CURVE"][1], found["REL_PEAK_SCALING"][0][1]
    line = slope * np.array(columns(points)["peak_probability"]) + intercept
    assert [book.value("Peak scaling", row, 2) for row in range(64, 73)] == pytest.approx(line)
