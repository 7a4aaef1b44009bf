"""Whatever the cells hold, a call gives a finite result or an error of our own."""

import copy
import math
import os
import random
import re
from datetime import date, datetime, time

import pytest

from gridrel.io.values import CellError
from gridrel_addin.functions import FUNCTIONS, evaluate

# Raise it for a longer search.
TRIALS = int(os.environ.get("GRIDREL_FUZZ_TRIALS", 120))

NUMBERS = [0, 1, -1, 2, 3, 24, 0.5, 0.999999, -0.0, 1e-9, 1e-300, 5e-324, 1e9, 1e18, 1e308, -1e308]
OTHERS = [
    *(None, "", " ", "NA", "-", True, False, math.nan, math.inf, 10**400),
    *(
        "4%",
        "1,200",
        "500,9",
        "−5",
        "1e999",
        "2 GW",
        "x",
        "=A1",
        "\x00",
        "я" * 300,
        "a=1",
        "F",
        "S",
    ),
    *("Total", "#N/A", "#DIV/0!", "2030-01-01 10:00", "25:61", "A", "B", "system"),
    *(datetime(2030, 1, 1), date(1, 1, 1), time(1)),
]
HEADERS = re.findall(
    r"\w+",
    "capacity outage_rate count name area mttf mttr failure_rate repair_rate derate "
    "derate_probability maintenance_start maintenance_weeks value probability crossing "
    "frequency_up load sd hours step time date from to reverse_capacity power energy efficiency "
    "initial cost_per_mw_year max_count failed censored entry rate mean lower upper ",
)


def any_cell(chance):
    kind = chance.random()
    if kind < 0.2:
        return chance.uniform(0, 1) * 10 ** chance.randint(-3, 4)
    return chance.choice(NUMBERS if kind < 0.7 else OTHERS)


def any_range(chance):
    height, width = chance.choice([0, 1, 2, 3, 7, 24]), chance.choice([0, 1, 1, 2, 3, 4, 24])
    rows = [[any_cell(chance) for _ in range(width)] for _ in range(height)]
    return [chance.sample(HEADERS, width), *rows] if chance.random() < 0.5 else rows


def spoiled(chance, rows):
    """A valid table with one thing changed, which gets further in than noise does."""
    row, kind = chance.choice(rows), chance.random()
    if kind < 0.55:
        row[chance.randrange(len(row))] = any_cell(chance)
    elif kind < 0.8:
        for row in rows:
            row.append(chance.choice(HEADERS) if row is rows[0] else chance.choice(NUMBERS[:8]))
    elif kind < 0.9:
        rows.append(list(row))
    else:
        rows.remove(row)
    return rows


def any_arguments(chance, function):
    given = copy.deepcopy(list(function.example.arguments))
    given += [None] * (len(function.arguments) - len(given))
    for _ in range(chance.choice([1, 1, 2, 3])):
        at = chance.randrange(len(given))
        argument, value = function.arguments[at], given[at]
        if argument.options and chance.random() < 0.8:
            option = chance.choice(argument.options)
            given[at] = [[option.name, chance.choice([any_cell(chance), *option.choices])]]
        elif argument.choices and chance.random() < 0.8:
            given[at] = chance.choice(argument.choices)
        elif isinstance(value, list) and value and all(value) and chance.random() < 0.8:
            given[at] = spoiled(chance, value)
        else:
            given[at] = any_cell(chance) if chance.random() < 0.7 else any_range(chance)
    return given


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_finite_result_or_our_own_error(name):
    for trial in range(TRIALS):
        arguments = any_arguments(random.Random(f"{name} {trial}"), FUNCTIONS[name])
        value, reason, _ = evaluate(name, *arguments)
        assert "a fault in gridrel" not in f"{reason} {value}", (trial, arguments)
        assert "out of memory" not in f"{reason}", (trial, arguments)
        assert isinstance(value, CellError) == bool(reason), (trial, arguments)
        cells = [cell for row in value for cell in row] if isinstance(value, list) else [value]
        assert cells, (trial, arguments)
        for cell in cells:
            assert isinstance(cell, str) or math.isfinite(cell), (trial, arguments)
