import pytest
from pytest import approx
from scipy import stats

from gridrel.equipment import fit_life, fit_tail
from gridrel_workbooks.datasets import bearings, crane_motors, launch_vehicle
from support.templates import Calculated

# 0.05 is the chance of no failure at a scale of 216.2, by which 5% fail at 48.96.
NO_FAILURE = {"records": [["time", "failed"], [100, 0], [200, 0], [300, 0]], "fixed_shape": 2}
TWO_FAILURES = {
    "register": [["Age", "Failed"], [30, 1], [31, 1], [20, 0], [25, 0]],
    "as_of": None,
    "records_from": None,
}


def calculated(name, **inputs):
    """The recalculated workbook, as a function from a defined name to its value or rows."""
    book = Calculated(name, **inputs)
    assert not book.recalculation.failures
    return book.__getitem__


def test_equipment_gives_the_worked_values():
    value = calculated("equipment")
    cables = [value(name) for name in ("cable_downtime", "cable_sum", "cable_normal")]
    assert cables == approx([0.3995770044, 0.3997889160, 0.4155544677])
    _, sources, chain, whole = value("supply")
    assert sources[1:3] + chain[1:3] == approx([9.985022e-4, 4.38, 1.2, 11.68])
    assert 1 - chain[3] == approx(0.99840256)
    assert whole[1] == approx(1.2 + 9.985022e-4)
    # The chain is a tree, so each state's weight is a product of ratios of rates.
    one, both, busbar = 0.16 / 146, 0.16 * 0.08 / 146**2, 0.001 / 1095
    assert value("failed_probability") == approx((both + busbar) / (1 + one + both + busbar))


def test_equipment_puts_its_parts_in_series_and_any_may_be_left_out():
    value = calculated("equipment")
    *parts, whole = value("parts")[1:]
    assert parts[2][1:3] == approx([((22 / 19) ** 5.2 - (12 / 19) ** 5.2) / 10, 24])
    assert parts[3][3:] == approx([value("failed_probability"), value("failed_frequency")])
    assert whole[3] / (1 - whole[3]) == approx(sum(part[3] / (1 - part[3]) for part in parts))
    header = [["Name", "Failure rate", "MTTR"]]
    value = calculated("equipment", sources=header, chain=None, transitions=None, cable_repair=None)
    assert (value("outages"), value("check")) == (0, "OK")
    assert value("answer").startswith("The ageing unit is sound at 12 years.")
    no_unit = dict.fromkeys(["cable_shape", "cable_scale", "cable_age", "cable_repair"])
    chain = [*header, ["Line", 2, 10]]
    value = calculated("equipment", sources=None, chain=chain, transitions=None, **no_unit)
    assert value("answer") == "The supply is lost 2.00 times a year, for 20.0 hours a year in all."
    assert (value("check"), value("caution_line")) == ("OK", "")


@pytest.mark.parametrize(
    ("name", "inputs", "cell", "words"),
    [
        ("equipment", {"failed_states": None}, "markov_answer", "Enter the failed states"),
        ("equipment", {"Transitions!A6": "Both dwon"}, "answer", "Check the spelling"),
        ("equipment", {"sources_needed": 3}, "check", "Sources: needed: 3 is more than the 2"),
        ("equipment", {"cable_age": None}, "answer", "Fill in the ageing unit's"),
        ("equipment", {"cable_age": -1}, "answer", "There is no answer"),
        ("equipment", {"cable_age": 20}, "caution_line", "Chain on Supply chain; Transitions"),
        ("distributions", {"normal_mean": 7}, "caution_line", "Other neighbours on Sum"),
        ("assets", {"lead_months": None}, "answer", 'Fill in "Delivery time'),
        ("life-data", {"confidence_level": None}, "answer", 'Fill in "Confidence"'),
        ("life-data", {"distribution": "normal", "survival": 0.99}, "caution_line", "below 0"),
        ("life-data", NO_FAILURE, "answer", "95% survive to an age of at least 49.0."),
        ("tails", {"keep": 3}, "answer", 'See "Check of the inputs" below.'),
        ("tails", {"limit": 0.1}, "caution_line", "The limit is below the values"),
        ("assets", TWO_FAILURES, "caution_line", "fewer than 5 failures"),
    ],
)
def test_a_slip_is_told_in_or_beside_the_answer(name, inputs, cell, words):
    book = Calculated(name, **inputs)
    assert words in book[cell]
    is_declined = book["input_warning"] or book["answer"].startswith("There is no answer")
    assert book["has_answer"] is not bool(is_declined)


def test_life_data_prices_the_chance_of_a_failure():
    value = calculated("life-data")
    life = stats.weibull_min(2.101847, scale=81.87456)
    assert value("failure_cost") == approx((1 - life.sf(50) / life.sf(30)) * 0.5 * 8 * 12_000, 1e-5)


def test_the_examples_give_the_worked_values():
    value = calculated("equipment-examples")
    cases = {label: figures for label, *figures in value("published_cases")}
    assert cases["Downtime from wear, normal"] == approx([0.0189009, 0.0655707, 0.1720696], 3e-6)
    assert cases["Downtime from wear, Weibull"] == approx([0.0260374, 0.068183, 0.1639747], 3e-6)
    assert cases["Expected outage cost, normal"] == approx([12881, 43623, 112700], 0.03)
    assert value("total_costs")[0][0] == approx(
        648000 * (1 - (1 - 0.068183) * (1 - 4.8 / 8760)), 1e-5
    )
    assert (value("best_filter"), value("filter_pays")) == ("Passive filter", "Yes")
    *drives, pooled = value("crane_summary")[1:]
    for row in drives:
        assert row[1:4] == approx(crane_motors.PUBLISHED[row[0]], abs=0.5)
    assert pooled[1:3] == approx([156, 8101], abs=0.5)
    second = [row[1] for row in value("second_estimates")[1:3]]
    assert second == approx([2.7394e-5, 9.0962e-5], 1e-4)


def test_the_examples_follow_their_inputs():
    value = calculated("equipment-examples", peak_factor=1.04, crane_drive="Bridge travel")
    assert (value("best_filter"), value("filter_pays")) == ("No filter", "No")
    assert sum(row[2] for row in value("crane_histogram")[1:]) == 39


def test_life_data_gives_the_worked_values():
    value = calculated("life-data")
    assert value("life_fit")[1] == ["Shape", *map(approx, (2.101847, 1.547042, 2.855617))]
    assert value("life_fit")[2][1] == approx(81.87456)
    assert value("comparison")[1][0] == "Gamma"
    assert sum(row[2] for row in value("life_histogram")[1:]) == 23


def test_life_data_takes_more_records_and_other_choices():
    more = {"Records!A26:B26": [[200, "S"]], "distribution": "gamma", "bounds": "likelihood"}
    value = calculated("life-data", **more)
    data = [*bearings.LIVES, 200], [1] * 23 + [0]
    expected = fit_life(*data, distribution="gamma", bounds="likelihood")
    assert value("life_fit")[4][1:] == approx(expected.b10)
    assert value("fitted_shape") == approx(fit_life(*data).parameters["shape"].value)


@pytest.mark.parametrize("inputs", [{"distribution": "exponential"}, {"fixed_shape": 0.5}])
def test_life_data_shows_no_error_where_a_figure_does_not_apply(inputs):
    value = calculated("life-data", **inputs)
    cells = [cell for name in ("life_fit", "life_curve") for row in value(name) for cell in row]
    assert "Akaike's criterion (AIC)" in cells
    assert not any(str(cell).startswith("#") for cell in cells)


def test_tails_gives_the_worked_values_and_takes_more():
    value = calculated("tails")
    assert [row[1] for row in value("estimates")[1:3]] == approx([2.6757e-5, 6.7112e-5], 1e-4)
    assert [row[4] for row in value("estimates")[1:3]] == ["below", "above"]
    value = calculated("tails", keep=11, **{"Values!A13": 0.25})
    assert [row[4:] for row in value("estimates")[1:3]] == [["–", ""]] * 2
    assert value("left_as_shipped") == "Size of the whole sample (400); Limit (0.3)"
    values = [*launch_vehicle.LARGEST[400], 0.25]
    assert value("estimates")[5][1] == approx(
        fit_tail(values, 400, 0.3, "gpd", "mle", keep=11).probability.value
    )
