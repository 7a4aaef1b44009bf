"""Calls as the add-in sends them through xlwings' DLL, and the answers to expect."""

import pytest

from gridrel.io.values import CellError
from gridrel_addin.functions import FUNCTIONS, evaluate
from gridrel_addin.hosts.excel.errors import to_marker
from support.results import assert_gives_example


def call(name, *given):
    """The wrappers pass every argument, and Empty for those left out."""
    count = len(FUNCTIONS[name.removeprefix("explain_")].arguments)
    return name, [*given, *[None] * (count - len(given))]


TRIAL = call("REL_LOLE", 100, 200)


def as_rows(value):
    """xlwings gives a table of one row as a flat list, and of one cell as that cell."""
    if not isinstance(value, list):
        return [[value]]
    return value if isinstance(value[0], list) else [value]


def as_on_linux(cell):
    if isinstance(cell, CellError):
        return to_marker(cell)
    if isinstance(cell, str):
        return cell if len(cell) <= 255 else f"{cell[:252]}..."
    return pytest.approx(cell, rel=1e-6, abs=1e-10)


def assert_examples_match_linux(addin):
    examples = [call(name, *function.example.arguments) for name, function in FUNCTIONS.items()]
    for (name, given), answer in zip(examples, addin.answers(*examples), strict=True):
        function = FUNCTIONS[name]
        assert_gives_example(function, as_rows(answer) if function.example.at else answer)
        expected = as_rows(evaluate(name, *given).value)
        assert as_rows(answer) == [list(map(as_on_linux, row)) for row in expected], name
