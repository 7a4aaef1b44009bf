import pytest
from pytest import approx

from gridrel_addin import call
from support.diagnostics import codes, raises
from support.life_tables import AGES, FAILED, outcome, rows_of, warning_codes
from support.lives import EXAMPLE_LIVES
from support.results import columns, summary

WEIBULL = [["shape", 3], ["scale", 40]]
FLEET = [["age", "count"], [10, 50], [30, 30], [45, 20]]
DATED = [["Installed", "Retired"], [1990, 2020], [1980, 2001], [2000, None]]
RECORDS = rows_of({"time": AGES, "failed": FAILED})
HOURS = rows_of({"Running hours": [3000 * age for age in AGES], "failed": FAILED})


@pytest.mark.parametrize(
    "life",
    [
        WEIBULL,
        "shape=3; scale=40",
        [["Shape", "Scale (years)"], [3, 40]],
        [["Transformers"], [None, "Parameter", "Value"], [None, "Beta", "3,0"], [None, "Eta", 40]],
        [["distribution", "Weibull"], *WEIBULL, ["mean_life", 35.7], ["", ""]],
    ],
)
def test_a_life_by_its_parameters(life):
    assert call("REL_LIFE_REMAINING", life, 30, 5) == [
        ["age", "failure_probability", "mean_remaining"],
        approx([30, 0.2196766, 13.01669]),
    ]


@pytest.mark.parametrize("name", EXAMPLE_LIVES)
def test_the_table_of_a_fit_is_a_life_that_knows_its_distribution(name):
    table = outcome("REL_LIFE_FIT", RECORDS, name)[0]
    expected = approx(call("REL_LIFE_REMAINING", RECORDS, 30, 5, name)[1])
    assert call("REL_LIFE_REMAINING", table, 30, 5, name)[1] == expected
    for other in (None, *set(EXAMPLE_LIVES) - {name}):
        if other is None and name != "gamma":
            assert call("REL_LIFE_REMAINING", table, 30, 5)[1] == expected
        else:
            with raises("bad_parameters", "life"):
                call("REL_LIFE_REMAINING", table, 30, 5, other)


def test_a_unit_beside_a_parameter_counts_and_a_second_value_is_a_warning():
    months = [["shape", 3, None], ["scale", 480, "months"]]
    with raises("not_in_years"):
        call("REL_REPLACEMENT_AGE", months, 1, 5)
    with raises("units_differ", "ages"):
        call("REL_LIFE_REMAINING", months, [["Age, years"], [30]], 5)
    two_makers = [["shape", 3, 2], ["scale", 40, 50]]
    assert set(warning_codes("REL_LIFE_REMAINING", two_makers, 30, 5)) == {"two_values"}


@pytest.mark.parametrize(
    ("fleet", "options"),
    [
        (FLEET, None),
        (FLEET[1:], None),
        ([10] * 50 + [30] * 30 + [45] * 20, None),
        ([["Current age", "Pcs", "Owner"], [10, 50, "A"], [30, 30, "B"], [45, 20, "A"]], None),
        (
            [
                ["Age", "Qty", "Status"],
                *([*row, "Active"] for row in FLEET[1:]),
                [50, 9, "Retired"],
            ],
            None,
        ),
        (
            [
                ["Installed", "count", "Failed"],
                *([2024 - age, count, None] for age, count in FLEET[1:]),
                [1960, 4, 2001],
            ],
            "as_of=2024",
        ),
        (
            [
                ["Installed", "count", "End date", "Status"],
                *([2024 - age, count, 2024, "Active"] for age, count in FLEET[1:]),
                [1960, 4, 2024, "Failed"],
            ],
            "as_of=2024",
        ),
    ],
)
def test_the_worked_forecast_for_a_fleet_in_any_form(fleet, options):
    found, _, warnings = outcome("REL_FAILURE_FORECAST", WEIBULL, 5, fleet, None, None, options)
    assert found[0] == ["year", "failures", "cumulative", "lower", "upper"]
    assert [found[1], found[5][2:]] == [
        approx([1, 3.387822, 3.387822, 0, 7]),
        approx([16.63138, 10, 24]),
    ]
    assert not warnings


def test_records_widen_the_interval_and_replacements_add_failures():
    table = call("REL_LIFE_FIT", RECORDS)
    fitted, given = (call("REL_FAILURE_FORECAST", life, 10, FLEET)[-1] for life in (RECORDS, table))
    assert fitted[2] == approx(given[2])
    assert fitted[3] < given[3] < given[4] < fitted[4]
    assert (
        call("REL_FAILURE_FORECAST", table, 10, FLEET, None, None, "replace=yes")[-1][2] > given[2]
    )


def test_a_life_in_hours_needs_the_length_of_a_year():
    with raises("not_in_years", "options"):
        call("REL_FAILURE_FORECAST", HOURS, 3)
    assert codes("error", "REL_REPLACEMENT_AGE", HOURS, 1, 5) == ["not_in_years"]
    hourly = call("REL_FAILURE_FORECAST", HOURS, 3, None, None, None, "time_per_year=3000")
    assert hourly[-1] == approx(call("REL_FAILURE_FORECAST", RECORDS, 3)[-1])
    assert warning_codes("REL_FAILURE_FORECAST", HOURS[1:], 3) == ["may_not_be_years"]


def test_replacement_age_and_spares():
    assert summary(call("REL_REPLACEMENT_AGE", WEIBULL, 1, 5, "5%")) == approx(
        {
            "age": 22.8394,
            "cost_rate": 0.04901699,
            "run_to_failure_rate": 0.06565004,
            "saving": 0.2533593,
        }
    )
    never = summary(call("REL_REPLACEMENT_AGE", "scale=40", 1, 5, None, "exponential"))
    assert (never["age"], never["saving"]) == (None, 0)
    assert summary(call("REL_SPARES", 100, 0.02, 13140)) == {
        "spares": 6,
        "service_level": approx(0.9664915),
    }
    assert warning_codes("REL_SPARES", 100, 0.02, 1.5) == ["lead_time_in_hours"]


def test_kaplan_meier():
    found = columns(call("REL_LIFE_EMPIRICAL", RECORDS))
    assert list(found) == ["time", "at_risk", "reliability", "lower", "upper"]
    assert (found["at_risk"], found["reliability"][1]) == ([8, 6, 5, 3], approx(7 / 8 * 5 / 6))
    gap = [["time", "entry"], [5, 0], [20, 10], [30, 10]]
    assert warning_codes("REL_LIFE_EMPIRICAL", gap) == ["risk_set_emptied"]


def test_two_of_three():
    down = 100 / 8860
    found = summary(call("REL_IN_PARALLEL", [["failure_rate", "mttr", "count"], [1, 100, 3]], 2))
    assert found["unavailability"] == approx(3 * down**2 - 2 * down**3)


@pytest.mark.parametrize(
    ("life", "ages", "options", "reason"),
    [
        ([*WEIBULL, ["location", 5]], 30, None, ("bad_parameters", "life", 3)),
        ([*WEIBULL, ["shape", 2]], 30, None, ("bad_parameters", "life", 3)),
        ([["distribution", "gamma"]] * 2 + WEIBULL, 30, None, ("bad_parameters", "life", 2)),
        ([["mean (years)", 30], ["sd (months)", 40]], 30, None, ("units_differ", "life", 2)),
        ("scale=40", 30, None, ("bad_parameters", "life")),
        ([[3], [40]], 30, None, ("bad_parameters", "life")),
        ([[3, 40]], 30, None, ("bad_parameters", "life")),
        ([[5, "S"], [6, "S"]], 30, None, ("no_failures", "life")),
        (WEIBULL, [1990, 2005], None, ("calendar_years", "ages")),
        (HOURS, [["Age, years"], [5]], None, ("units_differ", "ages")),
        (WEIBULL, 30, "mode=A", ("not_applicable",)),
        (WEIBULL, 30, "as_of=2024", ("not_applicable", "options")),
    ],
)
def test_lives_and_ages_that_are_refused(life, ages, options, reason):
    with raises(*reason):
        call("REL_LIFE_REMAINING", life, ages, 5, None, options)


@pytest.mark.parametrize(
    ("fleet", "options", "reason"),
    [
        (None, None, ("missing", "fleet")),
        ([1990, 2005], None, ("calendar_years", "fleet")),
        ([["Installed"], [1990]], None, ("missing_as_of", "fleet")),
        ([*FLEET, [-1, 2]], None, ("negative", "fleet", 5, "age")),
        ([*DATED, [1995, "no"]], "as_of=2024", ("unclear_date", "fleet", 5, "Retired")),
        (FLEET, "replace=soon", ("unknown_choice", "options", None, "replace")),
    ],
)
def test_fleets_that_are_refused(fleet, options, reason):
    with raises(*reason):
        call("REL_FAILURE_FORECAST", WEIBULL, 5, fleet, None, None, options)


@pytest.mark.parametrize(
    ("end", "same_as", "expected"),
    [(2040, None, ["ends_after_as_of"]), ("03/04/2015", 2015, [])],
)
def test_an_end_counts_if_it_is_before_as_of(end, same_as, expected):
    given, plain = (
        ("REL_FAILURE_FORECAST", WEIBULL, 5, [*DATED, [1995, cell]], None, None, "as_of=2024")
        for cell in (end, same_as)
    )
    assert outcome(*given)[0] == outcome(*plain)[0]
    assert warning_codes(*given) == expected
