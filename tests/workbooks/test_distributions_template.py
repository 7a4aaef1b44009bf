from pytest import approx

from support.templates import Calculated


def test_the_worked_values():
    book = Calculated("distributions")
    assert [book["clipped_mean"], book["clipped_variance"]] == approx([-33.15102364, 997.8986142])
    examples = Calculated("distributions-examples")
    found = {result.label: result.value for result in examples.recalculation.results}
    assert found["Its standard deviation"] == approx(206.7542)
    assert examples["reaching_statistics"][-1] == ["Probability above 0", approx(0.82)]


def test_a_blank_bound_is_no_bound_on_any_sheet():
    book = Calculated("distributions", upper_bound=None)
    assert not book.recalculation.failures
    assert book["truncated_mean"] == approx(14.10777704)
    assert book["terms"][1] == [-100, 100, -50, ""]
