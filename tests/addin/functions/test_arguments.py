from dataclasses import replace

import numpy as np
import pytest

from gridrel.distributions import clipped_normal, truncated_normal
from gridrel_addin import GridrelError, call
from gridrel_addin.functions import FUNCTIONS, evaluate
from support.diagnostics import raises
from support.results import refusal

UNITS = [[100, 0.05, 10]]


def test_a_column_by_a_row_gives_a_grid():
    ages, horizons = [0, 12], [5, 10, 20]
    grid = call("REL_WEIBULL_DOWNTIME", 5.2, 19, ages, [horizons])
    assert grid == [[call("REL_WEIBULL_DOWNTIME", 5.2, 19, a, h) for h in horizons] for a in ages]


def test_a_blank_in_an_optional_column_is_the_default_and_blank_rows_at_the_end_are_dropped():
    assert call("REL_CLIPNORM_MEAN", [-1, -2, None], 0, [0, None, None]) == [[0], [-2]]


def test_arrays_are_ranges():
    assert call("REL_CLIPNORM_MEAN", np.array([1.0, 2.0]), np.float64(0)) == [[1], [2]]


@pytest.mark.parametrize("form", [list, tuple, np.array, lambda cells: np.array(cells)[:, None]])
@pytest.mark.parametrize(
    "cells", [[950, 1000, 900], [950.5, 1000.0], [950.0, np.inf], [True, False], ["load", "950"]]
)
def test_a_list_or_an_array_is_read_as_its_column_of_cells(form, cells):
    for name, first in [("REL_LOLE", UNITS), ("REL_CLIPNORM_MEAN", 0)]:
        assert evaluate(name, first, form(cells)) == evaluate(name, first, [[c] for c in cells])


def test_a_cached_result_does_not_follow_an_array_that_is_changed_later():
    means = np.arange(300.0)
    call("REL_CLIPNORM_MEAN", means, 0)
    means[:2] = 1, 0
    assert call("REL_CLIPNORM_MEAN", means, 0)[:2] == [[1], [0]]


@pytest.mark.parametrize(
    ("formula", "value", "code", "place"),
    [
        (("REL_CLIPNORM_MEAN", [1, 2], [1, 2, 3]), "#VALUE!", "shape_mismatch", "sd"),
        (("REL_CLIPNORM_MEAN", [1, None, 2], 1), "#VALUE!", "blank", "mean, row 2"),
        (
            ("REL_CLIPNORM_MEAN", [[1, 2], [3, "#REF!"]], 1),
            "#REF!",
            "error_in_cell",
            "mean, row 2, column 2",
        ),
        (("REL_CLIPNORM_MEAN", 1), "#VALUE!", "missing", "sd"),
        (
            ("REL_CLIPNORM_MEAN", 1, 1, 1, 1, 1),
            "#VALUE!",
            "too_many_arguments",
            "REL_CLIPNORM_MEAN",
        ),
        (("REL_CLIPNORM_VAR", 0, 1e200), "#NUM!", "overflow", "REL_CLIPNORM_VAR"),
        (("REL_WEIBULL_DOWNTIME", [2, -1], 19, 12, 10), "#NUM!", "not_positive", "shape, row 2"),
        (("REL_SERIES_BINOMIAL", [1, 2], 50, 0.1), "#VALUE!", "not_one_value", "count"),
        (("REL_CONVOLVE", 1, 2, "multiply"), "#VALUE!", "unknown_choice", "operation"),
        (("REL_SERIES_LOAD", [1, 2], "steps=2"), "#VALUE!", "unknown_choice", "options"),
        (("REL_SERIES_LOAD", [1, 2], "step_hours"), "#VALUE!", "not_options", "options, row 1"),
        (("REL_SERIES_LOAD", [1, 2], "per=x"), "#VALUE!", "unknown_choice", 'options, "per"'),
        (("REL_SERIES_LOAD", [1, 2], "per=year;Per=year"), "#VALUE!", "option_repeated", "options"),
        (("REL_LOLEE", UNITS, 900), "#VALUE!", "unknown_function", "function"),
    ],
)
def test_refusals(formula, value, code, place):
    outcome = evaluate(*formula)
    assert (outcome.value, outcome.diagnostics[0].code) == (value, code)
    assert outcome.reason.startswith(f"{place}: ")


def test_what_is_no_number_is_refused_at_its_place():
    with raises("not_finite", argument="mean"):
        call("REL_CLIPNORM_MEAN", float("nan"), 1)
    with raises("not_a_number", argument="mean", row=2, column=2):
        call("REL_CLIPNORM_MEAN", [[1, 2], [3, "x"]], 1)


def test_a_misspelt_name_gets_the_nearest():
    assert "REL_LOLE?" in evaluate("REL_LOLEE").reason


def test_eue_is_eens_as_an_index():
    needed = [call("REL_CAPACITY_NEEDED", UNITS, 900, 100, index) for index in ("EUE", "eens")]
    assert needed[0] == needed[1]


def test_cached_moments_belong_to_their_own_normals():
    rising = np.arange(500) / 128
    for means, upper in [(rising, 1.0), (rising, 2.0), (rising[::-1], 2.0)]:
        for name, moments in [("TRUNC", truncated_normal), ("CLIP", clipped_normal)]:
            expected = moments(means, 1.0, 0.0, upper)
            for moment, values in [("MEAN", expected.mean), ("VAR", expected.variance)]:
                found = call(f"REL_{name}NORM_{moment}", means, 1, 0, upper)
                assert np.ravel(found) == pytest.approx(values, rel=1e-13)


@pytest.mark.parametrize(
    "options",
    [
        "step_hours=0.5",
        " Step Hours = 0,5 ; ",
        [["Option", "Value"], ["step_hours", 0.5], ["hours", None]],
    ],
)
def test_options_as_text_or_as_a_range(options):
    hourly = call("REL_LOLE", UNITS, [900, 950])
    assert call("rel_lole", UNITS, [900, 950], None, " EXACT ", options) == hourly / 2


@pytest.mark.parametrize("written", ["2,125", "2.125"])
def test_a_small_option_joined_from_a_cell_may_have_a_decimal_comma(written):
    lives = [["time"], [3], [5], [9]]
    fit = call("REL_LIFE_FIT", lives, "weibull", None, None, f"shape={written}")
    assert fit == call("REL_LIFE_FIT", lives, "weibull", None, None, [["shape", 2.125]])
    assert call("REL_LOLE", 1, [2, 2], None, None, f"step_hours={written}") == 4.25


def test_an_option_that_may_run_to_thousands_is_refused_if_it_reads_either_way():
    reason = refusal("#VALUE!", "REL_LOLE", 1, 2, None, None, "hours=8,784")
    assert "is ambiguous; enter 8784 or 8.784" in reason


def test_call_raises_a_value_error_with_the_reason():
    with raises("negative", argument="sd") as raised:
        call("REL_CLIPNORM_MEAN", 0, -1)
    assert isinstance(raised.value, GridrelError)


def test_a_fault_of_our_own_is_an_error_value_too(monkeypatch):
    broken = replace(FUNCTIONS["REL_CLIPNORM_MEAN"], body=lambda *_: 1 / 0)
    monkeypatch.setitem(FUNCTIONS, "REL_CLIPNORM_MEAN", broken)
    outcome = evaluate("REL_CLIPNORM_MEAN", 0, 1)
    assert outcome.value == "#VALUE!"
    assert "ZeroDivisionError" in outcome.reason


def test_check_has_room_for_every_function():
    longest = max(
        len(function.arguments)
        for name, function in FUNCTIONS.items()
        if name not in ("REL_CHECK", "REL_EXPLAIN")
    )
    assert len(FUNCTIONS["REL_CHECK"].arguments) > longest


def test_padding_never_hides_that_a_table_was_cut():
    assert call("REL_PAD", [["a", 1], ["#N/A", 2]], 3, 3) == [["a", 1, ""], [None, 2, ""], [""] * 3]
    assert call("REL_PAD", [[1, 2, 3]] * 5, 2, 2) == [[1, "2 more columns"], ["4 more rows", ""]]
