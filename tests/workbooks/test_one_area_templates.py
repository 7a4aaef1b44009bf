import numpy as np
import pytest
from pytest import approx

from gridrel_addin import call
from gridrel_workbooks.datasets import expansion, rts79
from support.one_area import RTS_HOURS, RTS_LOAD
from support.results import columns
from support.templates import Calculated


@pytest.fixture(scope="module")
def reserve():
    return Calculated("reserve")


def test_adequacy_gives_the_known_results():
    book = Calculated("adequacy")
    assert [book["lolh"], book["eens"]] == approx([9.394175, 1176.298])
    assert "9.39 hours in an average year, and 1,176 MWh" in book["answer"]
    assert dict(book["indices"])["Number of deficits"] == approx(2.019675)
    assert sum(columns(book["weekly_risk"])["Hours in deficit"]) == approx(9.394175)
    assert book["methods"][1][:2] == ["Exact", approx(9.394175)]
    assert (book["check"], book["doubts"]) == ("OK", "None")
    assert "32 units, 3,405 MW" in book["what_was_read"]


def test_the_options_reach_every_sheet():
    book = Calculated("adequacy", load_sd_relative=0.02, step_hours=0.5, exact_groups=9)
    lolh = call("REL_LOLE", rts79.UNITS, RTS_HOURS, None, None, "load_sd_relative=0.02") / 2
    assert book["lolh"] == approx(lolh)
    assert sum(columns(book["weekly_risk"])["Hours in deficit"]) == approx(lolh)
    assert columns(book["methods"])["Hours in deficit"] == approx([lolh] * 7)


def test_wind_beside_the_load_is_not_ignored_in_silence():
    book = Calculated(
        "adequacy",
        load=[["Load", "Wind"], *zip(RTS_LOAD.tolist(), expansion.wind_output(), strict=True)],
    )
    assert '"Wind" is ignored' in book["doubts"]
    assert book["answer"].endswith("Mind the warnings below.")
    assert book["left_as_shipped"] == "Units"


def test_a_short_load_over_the_examples_rows_gets_no_answer():
    book = Calculated("adequacy", **{"Hourly load!A3:A5": [[2000], [2100], [2200]]})
    assert "still has the example's rows" in book["answer"]


def test_the_examples_give_the_known_results():
    book = Calculated("one-area-examples")
    names = "rbts_lolh", "rbts_eens", "equal_lolp", "mixed_lolp", "case_lolp", "case_added"
    known = [1.09156, 9.861351, 0.2556237694, 0.08035794514, 0.007, 206.07954]
    assert [book[name] for name in names] == approx(known)
    assert book["case_build"][-1][1] == approx(11_926_534.75)


def test_reserve_gives_the_known_results(reserve):
    assert reserve["needed"] == approx(147.216)
    assert "not met: it needs 147 MW" in reserve["answer"]
    assert reserve["new_units_elcc"] == approx(260.551, abs=5e-4)
    assert reserve["new_units_share"] == approx(260.551 / 400, abs=5e-6)
    net = RTS_LOAD - expansion.wind_output() + reserve["wind_elcc"]
    assert call("REL_LOLE", rts79.UNITS, net) == approx(9.394175, rel=1e-3)
    assert 9.394175 < reserve["planned_lolh"] < 18
    assert reserve["built_lolp"] == reserve["best_build"][-4][1] < 0.001


@pytest.mark.parametrize("inputs", [{"peak": 3900, "voll": 20_000}, {"curve_end": 50}])
def test_the_cost_curve_runs_past_the_optimum(inputs):
    book = Calculated("reserve", **inputs)
    total = columns(book["cost_curve"])["Total cost"]
    assert 0 < np.argmin(total) < len(total) - 1
    assert 1 <= min(total) * 1e6 / book["least_cost"] < 1.01


def test_wind_that_is_given_as_shares_gets_no_answer():
    shares = [["Output"], *([mw / 400] for mw in expansion.wind_output())]
    answer = Calculated("reserve", wind=shares, wind_capacity=400)["elcc_answer"]
    assert "give its output in MW, not as shares. Mind the warnings" in answer


def test_a_wind_farm_has_no_share_of_a_capacity_that_it_exceeds(reserve):
    assert reserve["wind_share"] == approx(reserve["wind_elcc"] / 400)
    book = Calculated("reserve", wind_capacity=100, target_index="MWh a year", target=5000)
    assert book["wind_share"] == "–"
    assert book["needed"] == approx(
        call("REL_CAPACITY_NEEDED", rts79.UNITS, RTS_HOURS, 5000, "eens")
    )
    assert "to spare" in book["answer"]
