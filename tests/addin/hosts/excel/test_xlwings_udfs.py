"""Every function through xlwings' real CallUDF and converters. Excel itself is not involved."""

import json
import subprocess
import sys

import pytest

from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS, evaluate
from support import xlwings_server
from support.results import assert_gives_example

OMITTED = -2147352572
NOT_AVAILABLE, DIVISION_BY_ZERO, SPILL = -2146826246, -2146826281, -2146826243
VALUE_MARK, NUM_MARK, NA_MARK, DIV_MARK = "\x012015", "\x012036", "\x012042", "\x012007"
UNITS = [["capacity", "outage_rate", "count"], [100.0, 0.05, 10.0]]


def as_excel(value):
    if isinstance(value, list):
        return [as_excel(part) for part in value]
    return float(value) if type(value) is int else value


def through_xlwings(calls):
    """The wrappers pass every argument, so those not given are padded as omitted."""
    counts = {name: len(function.arguments) for name, function in FUNCTIONS.items()}
    padded = [
        (name, [*given, *[OMITTED] * (counts.get(name, 0) - len(given))]) for name, given in calls
    ]
    done = subprocess.run(
        [sys.executable, xlwings_server.__file__],
        input=json.dumps(padded),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def without_reasons(results):
    return [result[:5] if str(result).startswith("\x01") else result for result in results]


def examples(change=lambda function, given: given):
    return [
        (function.name, change(function, as_excel(list(function.example.arguments))))
        for function in FUNCTIONS.values()
    ]


def with_blanks(function, given):
    return given + [None] * (len(function.arguments) - len(given))


@pytest.mark.parametrize("calls", [examples(), examples(with_blanks)], ids=["omitted", "blank"])
def test_every_example_with_its_optional_arguments_left_out(calls):
    for function, result in zip(FUNCTIONS.values(), through_xlwings(calls), strict=True):
        assert_gives_example(function, result)


def test_an_error_cell_passes_through_every_function():
    calls = examples(lambda function, given: [DIVISION_BY_ZERO, *given[1:]])
    assert dict(
        zip(FUNCTIONS, without_reasons(through_xlwings(calls)), strict=True)
    ) == dict.fromkeys(FUNCTIONS, DIV_MARK)


def test_a_blank_required_argument_is_an_error_in_every_function():
    calls = examples(lambda function, given: [None, *given[1:]])
    assert dict(
        zip(FUNCTIONS, without_reasons(through_xlwings(calls)), strict=True)
    ) == dict.fromkeys(FUNCTIONS, VALUE_MARK)


def test_errors_blanks_and_shapes():
    cases = [
        ("REL_LOLE", [[[100.0, 4.0]], 50.0], NUM_MARK),
        ("REL_LOLE", [[[100.0, NOT_AVAILABLE]], 50.0], NA_MARK),
        ("REL_LOLE", [UNITS, SPILL], VALUE_MARK),
        ("REL_CLIPNORM_MEAN", [0.0, 1.0, NOT_AVAILABLE], NA_MARK),
        ("REL_CLIPNORM_MEAN", [-5.0, 0.0, None, ""], -5.0),
        ("REL_CLIPNORM_MEAN", [[[-5.0], [5.0]], 0.0, [[0.0], [None]]], [[0.0], [5.0]]),
        ("REL_DEFICIT_PROB", [100.0, [[50.0], [150.0], [None]]], [[0.0], [1.0]]),
        (
            "REL_CHECK",
            ["REL_LOLE", [["MW", "FOR"], [100.0, 4.0]], 50.0],
            'units, row 2, "FOR": 4 is above 1; enter 4% or 0.04',
        ),
    ]
    *results, statistics = through_xlwings(
        [*((name, given) for name, given, _ in cases), ("REL_SERIES_STATS", [[[0.0, 1.0]]])]
    )
    assert without_reasons(results) == [expected for *_, expected in cases]
    assert statistics[-1] == ["duration", NA_MARK, "h"]


def test_an_error_carries_its_reason():
    [result] = through_xlwings([("REL_LOLE", [[["MW", "FOR"], [100.0, 4.0]], 50.0])])
    assert result == f'{NUM_MARK}units, row 2, "FOR": 4 is above 1; enter 4% or 0.04'


def test_results_are_held_to_what_vba_can_return():
    longest, too_long, row = through_xlwings(
        [
            ("REL_PAD", [1.0, 65_535.0, 1.0]),
            ("REL_PAD", [1.0, 65_536.0, 1.0]),
            ("REL_PAD", [[["x" * 255, "x" * 256, NA_MARK]], 1.0, 3.0]),
        ]
    )
    assert len(longest) == 65_535
    assert too_long.startswith(f"{NUM_MARK}the result has 65,536 rows")
    assert row == ["x" * 255, "x" * 252 + "...", "2042"]


def test_the_warnings_of_a_call_are_given_once_and_only_for_that_call():
    warned, sound = ("REL_LOLE", [100.0, [[-120.0]] * 24]), ("REL_LOLE", [100.0, 50.0])
    ask = ("last_warnings", ["REL_LOLE"])
    _, first, again, _, _, later = through_xlwings([warned, ask, ask, warned, sound, ask])
    assert first.splitlines() == evaluate("REL_LOLE", *warned[1]).warnings != []
    assert not again and not later


def test_the_help_button_lists_the_functions_of_a_cell_or_all():
    some, everything = through_xlwings(
        [("function_help", [" REL_EENS  REL_LOLE  REL_EENS "]), ("function_help", [""])]
    )
    assert [row[0] for row in some if row[0]] == ["REL_EENS", "REL_LOLE"]
    assert ["", "units", FUNCTIONS["REL_LOLE"].arguments[0].help] in some
    assert [row[0] for row in everything if row[0]] == list(FUNCTIONS)


def test_the_explain_button_gives_the_lines_of_rel_explain():
    units = [["MW", "FOR", "Владелец"], [100.0, 0.1, "x"]]
    bad = [["MW", "FOR"], [100.0, 4.0]]
    read, checked, padded = through_xlwings(
        [
            ("explain_REL_LOLE", [units, 50.0, None, None, None]),
            ("explain_REL_CHECK", ["REL_LOLE", bad, 50.0]),
            ("explain_REL_PAD", [1.0, 1.0, 1.0]),
        ]
    )
    name, *lines = read.splitlines()
    assert name == "REL_LOLE"
    rows = call("REL_EXPLAIN", "REL_LOLE", units, 50.0)[1:]
    assert all(line.endswith(text) for line, (_, _, text, _) in zip(lines, rows, strict=True))
    assert 'Passed over, units: "Владелец"' in lines
    assert 'Error: units, row 2, "FOR": 4 is above 1; enter 4% or 0.04' in checked.splitlines()
    assert padded == ""
