import math
import random

import numpy as np
import pytest
from pytest import approx

from gridrel.io.values import CellError
from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS, evaluate
from gridrel_workbooks.datasets.bearings import LIVES
from gridrel_workbooks.datasets.launch_vehicle import LARGEST
from support.diagnostics import codes, raises
from support.results import columns, summary

NAMES = [name for name, function in FUNCTIONS.items() if function.topic.startswith("Equipment")]
CHAIN = [["both", "one", 2], ["one", "both", 9], ["one", "none", 1], ["none", "one", 18]]
NUMBERS = [0.0, 1.0, 2.0, 0.5, 0.9, 7.0, 30.0, 1 + 1e-8, 1e-9, 1e9, 1e-308, 5e-324, 1e300, 9e307]
ODD = [*NUMBERS, -1.0, None, "", "text", True, "#N/A"]


def test_single_values_broadcast():
    ages = call("REL_WEIBULL_DOWNTIME", 5.2, 19, [[12], [12]], 10, [[None], [10]])
    assert np.ravel(ages) == approx([0.3995770044, 0.3997889160])
    assert np.ravel(call("REL_SUDDEN_DOWNTIME", [1, 2], 87.6)) == approx([0.01, 0.02])
    with raises("above_one", "downtime", 2):
        call("REL_OUTAGE_COST", [0.1, 4], 1, 1, 1)
    both = call("REL_TAIL_PROB", LARGEST[400], 400, 0.3, ["lognormal", "Gumbel"])
    assert np.ravel(both) == approx([2.6757e-5, 6.7112e-5], rel=1e-4)


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 8.76], [0.1, 26.28], [0.1, 26.28]],
        [[1, 8.76, "line"], [0.1, 26.28, "bus"], [0.1, 26.28, "bus"], [0, "NA", "ideal"]],
        [["Component", "MTTR, days", "λ, 1/year", "Qty"], ["a", 0.365, 1, 1], ["b", 1.095, 0.1, 2]],
        [["Частота отказов, 1/год", "Время восстановления, ч"], ["1", "8,76"], ["0,2", "26,28"]],
        [["name", "failure_rate", "mttr"], ["a", 1, 8.76], ["b", 0.2, 26.28], ["Total", 1.2, None]],
    ],
)
def test_components_as_people_keep_them(rows):
    result = summary(call("REL_IN_SERIES", rows))
    assert list(result) == ["failure_rate", "mttr", "availability", "unavailability", "frequency"]
    assert (result["failure_rate"], result["mttr"]) == approx((1.2, 11.68))


def test_components_that_are_refused():
    with raises("blank", "components", 2, "mttr"):
        call("REL_IN_SERIES", [[1, 5], [2, None]])
    with raises("missing_column", "components", None, "Failure rate, 1/km/year"):
        call("REL_IN_PARALLEL", [["Failure rate, 1/km/year", "mttr"], [1, 5]])


@pytest.mark.parametrize(
    ("header", "agrees", "differs"), [("mttf (years)", 9, 30), ("repair_rate", 1752, 100)]
)
def test_an_inverse_that_disagrees_is_a_warning(header, agrees, differs):
    for value, warnings in [(agrees, []), ("#DIV/0!", []), (differs, ["columns_disagree"])]:
        rows = [["failure_rate", "mttr", header], [0.1, 5, value]]
        assert codes("doubt", "REL_IN_SERIES", rows) == warnings


@pytest.mark.parametrize(
    ("rows", "failed"),
    [
        (CHAIN, "one; NONE"),
        ([["From", "To", "Rate"], *CHAIN], [["one"], [None], ["none"]]),
        (
            [["Из", "В", "Интенсивность, 1/ч"], *[[a, b, r / 8760] for a, b, r in CHAIN]],
            "one, none",
        ),
        ([[0.0, 1.0, 2], [1.0, 0.0, 9], [1.0, 2.0, 1], [2.0, "1", 18]], [[1.0, 2.0]]),
        ([["up", "a, b", 2], ["a, b", "up", 1.62 / 0.19]], "a, b"),
    ],
)
def test_transitions_as_people_keep_them(rows, failed):
    result = call("REL_MARKOV", rows, failed)
    assert result[0] == ["state", "probability", "frequency", "duration"]
    assert result[-1] == ["failed", approx(0.19), approx(1.62), approx(8760 * 0.19 / 1.62)]


def test_a_start_is_a_state_or_a_table():
    assert columns(call("REL_MARKOV", CHAIN, None, 0, "None"))["probability"] == [0, 0, 1]
    start = [["state", "probability"], ["one", "25%"], ["both", 0.75]]
    assert columns(call("REL_MARKOV", CHAIN, None, 0, start))["probability"] == [0.75, 0.25, 0]


def test_life_tables_have_their_rows_and_columns():
    fit = columns(call("REL_LIFE_FIT", LIVES, "Weibull", None, "95%", "bounds=likelihood"))
    assert list(fit) == ["quantity", "value", "lower", "upper"]
    rows = "shape scale mean_life b10 correlation log_likelihood aic failures suspensions"
    assert (" ".join(fit["quantity"]), fit["value"][-2:]) == (rows, [23, 0])
    assert (fit["lower"][0], fit["lower"][-1]) == (approx(1.503991), None)
    curve = call("REL_LIFE_CURVE", LIVES, [0, 28.06509])
    assert " ".join(curve[0]) == "time reliability lower upper density hazard cumulative_hazard"
    assert columns(curve)["reliability"] == approx([1, 0.9])
    lives = call("REL_LIFE_AT_RELIABILITY", LIVES, 0.9, None, None, None, "bounds=likelihood")
    assert lives == [
        ["reliability", "life", "lower", "upper"],
        approx([0.9, 28.06509, 16.28493, 40.75998]),
    ]
    none_failed = [[100, "S"], [200, "S"], [300, "S"], [400, "S"]]
    scale = call("REL_LIFE_FIT", none_failed, None, None, None, "shape=2")[2]
    assert scale == ["scale", None, approx(316.4529), None]


def test_a_range_sized_for_the_released_fit_keeps_its_rows():
    def labels(distribution, rows):
        return [
            row[0] for row in call("REL_PAD", call("REL_LIFE_FIT", LIVES, distribution), rows, 4)
        ]

    assert labels("weibull", 8)[-1] == "aic"
    assert labels("exponential", 8)[-2:] == ["aic", ""]
    assert labels("weibull", 10)[-1] == "suspensions"
    assert labels("weibull", 7)[-1].endswith("more rows")


def test_a_tail_of_twenty_values_depends_on_the_largest():
    low = [20.1, 20.4, 20.6, 21, 21.3, 21.5, 21.9, 22.2, 22.6]
    high = np.array([230, 236, 243, 252, 264, 280, 300, 330, 370, 420, 500])
    far, near = (
        call("REL_TAIL_PROB", [*low, *top], 400, 35, None, None, "keep=20")
        for top in (high, high / 10)
    )
    assert far > 1.5 * near


def test_pairs_are_read_from_options():
    arguments = LARGEST[400], 400, 0.3, None, None
    written = call("REL_TAIL_PROB", *arguments, "pairs=7-9, 3-6, 2–8 4-7, 5 - 9; keep=10")
    assert written == call("REL_TAIL_PROB", *arguments)
    with raises("not_pairs", argument="options", column="pairs"):
        call("REL_TAIL_FIT", *arguments, [["pairs", 46211.0]])


def odd_argument(argument, example, dice):
    if argument.kind == "word":
        return dice.choice(argument.help.split(": ")[-1].replace(" (default)", "")[:-1].split(", "))
    if argument.name == "options":
        bounds = "bounds=likelihood"
        return dice.choice([None] * 4 + [bounds, bounds, f"shape={dice.choice(NUMBERS)}", "keep=9"])
    if argument.name == "data":
        rows = [
            [dice.choice(NUMBERS[1:]), dice.choice([1, 1, 0]), dice.choice([1, 1, 3, 1e10])]
            for _ in range(dice.randint(1, 5))
        ]
        late = dice.choice([[0], [0], [0, 0.5], [1e-9, 0.5, 1 - 1e-12]])
        rows = [[*row, row[0] * dice.choice(late)] for row in rows]
        return [["time", "failed", "count", "entry"], *rows]
    if isinstance(example, list):
        share = dice.choice([0.1, 0.5])
        return [
            [
                dice.choice(NUMBERS)
                if not isinstance(cell, str) and dice.random() < share
                else cell
                for cell in row
            ]
            for row in example
        ]
    return dice.choice(ODD) if dice.random() < 0.4 else example


@pytest.mark.parametrize("name", NAMES)
def test_odd_input_gives_finite_figures_or_our_own_error(name, trials=80):
    function, dice, answered = FUNCTIONS[name], random.Random(name), 0
    examples = [*function.example.arguments, *[None] * len(function.arguments)]
    # These two need a register, and so its date and its groups.
    kept = ("data", "by", "options") if name in ("REL_LIFE_BACKTEST", "REL_LIFE_GROUPS") else ()
    for _ in range(trials // 8 if kept else trials):
        arguments = [
            example if argument.name in kept else odd_argument(argument, example, dice)
            for argument, example in zip(function.arguments, examples, strict=False)
        ]
        value, reason, _ = evaluate(name, *arguments)
        assert "a fault in gridrel" not in (reason or ""), arguments
        answered += reason is None
        for row in value if isinstance(value, list) else [[value]]:
            assert all(isinstance(cell, str) or math.isfinite(cell) for cell in row), arguments
        if isinstance(value, list) and value[0][1:4] in (
            ["value", "lower", "upper"],
            ["life", "lower", "upper"],
            ["reliability", "lower", "upper"],
        ):
            for row in value[1:]:
                ordered = [row[at] for at in (2, 1, 3) if row[at] is not CellError.NA]
                assert ordered == approx(sorted(ordered), rel=1e-6), arguments
    assert answered
