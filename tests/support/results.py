"""Reading what `gridrel_addin.call` gives."""

import pytest

from gridrel_addin.functions import evaluate


def summary(rows):
    """A `quantity | value` table as a dict."""
    return {row[0]: row[1] for row in rows[1:]}


def columns(rows):
    """A table as a dict of columns."""
    return {name: list(values) for name, *values in zip(*rows, strict=True)}


def refusal(error, function, *arguments):
    """The reason for a call that must give this error value."""
    outcome = evaluate(function, *arguments)
    assert outcome.value == error, outcome
    assert "a fault in gridrel" not in outcome.reason
    return outcome.reason


def assert_gives_example(function, result):
    example = function.example
    if example.at:
        result = result[example.at[0] - 1][example.at[1] - 1]
    expected = example.expected
    if not isinstance(expected, str):
        expected = pytest.approx(expected, rel=example.tolerance, abs=0)
    assert result == expected, function.name
