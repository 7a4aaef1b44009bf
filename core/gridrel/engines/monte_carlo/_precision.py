"""Sampling until the errors are as small as was asked, or the time is spent.

The time is nominal, so a seed gives the same digits on every machine.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from gridrel import budget, checks
from gridrel.diagnostics import Option, warn
from gridrel.engines.monte_carlo._runner import Runner
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.results import Assessed

_Answer = TypeVar("_Answer", bound=Assessed)

# Of the usual samples, in the first run of a request that names no years.
FIRST_EFFORT = 0.2
_UNITS = {"%": "%", "mw": "MW", "mwh": "MWh", "h": "h", "hour": "h", "hours": "h"}
# The errors of a small run are themselves uncertain, so it is not trusted further than this.
_MOST_GROWTH = 100.0
_MORE_DATA_MAY_HELP = ("too_few_deficits", "target_too_small")
# Weighted samples are so skewed that with fewer effective cases they may miss by many errors.
_ENOUGH_CASES = 40
_THIN = "too few deficits to trust: give more years"


class Precision(NamedTuple):
    """The largest standard error to allow, and the nominal seconds to spend on reaching it."""

    size: float
    unit: str
    seconds: float

    @staticmethod
    def of(given: float | str | None, seconds: float | None = None) -> Precision | None:
        """From text such as "1%" or "2 MW", or from a fraction."""
        if given is None:
            checks.not_applicable("no precision is asked for", max_seconds=seconds)
            return None
        found = re.fullmatch(r"±?\s*(\d*[.,]?\d+(?:e-?\d+)?)\s*(\S*)", str(given).strip().lower())
        size = float(found[1].replace(",", ".")) if found else 0.0
        unit = found and _UNITS.get(found[2])
        if found and not found[2] and size < 1:
            size, unit = 100 * size, "%"
        if not (unit and size > 0):
            problem = f'"{given}" is not a standard error above 0 with its unit'
            fix = "enter one such as 1%, 2 MW, 0.1 h or 5 MWh"
            raise UnreadableError("precision", problem, code="not_a_precision", fix=fix)
        seconds = budget.PRECISION if seconds is None else seconds
        return Precision(size, unit, checks.one_positive(seconds, "max_seconds"))

    def __str__(self) -> str:
        return f"{self.size:g}%" if self.unit == "%" else f"{self.size:g} {self.unit}"

    def shortfall(self, answer: Assessed) -> float:
        """How many times too large the worst error is."""
        if self.unit not in answer.held_to:
            units = " or ".join(answer.held_to)
            problem = f"cannot be in {self.unit} here; enter it in {units}"
            problem = problem if units else "does not apply here; leave it out"
            raise UnreadableError("precision", problem, code="does_not_apply")
        value, se = answer.headline(self.unit)
        allowed = self.size * abs(value) / 100 if self.unit == "%" else self.size
        return float(np.max(se / np.maximum(allowed, 1e-100), initial=0.0, where=se > 0))


def outcome_of(cases: float) -> str:
    """What a run must say of itself, if its weighted risk rests on so many effective cases."""
    return _THIN if 0 < cases < _ENOUGH_CASES else ""


def to_precision(
    run: Callable[[float, Runner], _Answer],
    precision: Precision | None,
    effort: float,
    runner: Runner,
) -> _Answer:
    """`run` is given how many times its usual samples to draw, which begins as `effort`."""
    runner = Runner(runner.executor, runner.progress)
    if precision is None:
        return _noted(run(effort, runner))
    worst = math.inf
    while True:
        spent, before = runner.seconds, worst
        runner = Runner(runner.executor, runner.progress, spent)
        try:
            answer = run(effort, runner)
        except NoAnswerError as error:
            is_spent = spent + 11 * (runner.seconds - spent) > precision.seconds
            if error.code not in _MORE_DATA_MAY_HELP or is_spent or effort >= _MOST_GROWTH:
                raise
            effort *= 10
            continue
        cost = runner.seconds - spent
        worst, is_thin = precision.shortfall(answer), bool(answer.run and answer.run.outcome)
        # An engine that has drawn all that it may gives the same answer again.
        affordable = (precision.seconds - spent - cost) / max(cost, 1e-3) * (worst != before)
        if worst <= 1 and (not is_thin or affordable < 1.5):
            return _noted(answer, f"precision {precision} reached")
        if affordable < 1.5:
            break
        effort *= min(max(1.25 * worst**2, 3 if is_thin else 1.5), _MOST_GROWTH, affordable)
    problem = f"{precision} was not reached in the time allowed: an error is {worst:.2g} times that"
    fix = "ask for less with ", Option("precision"), ", or run it outside the sheet"
    warn("precision", problem, code="precision_not_reached", fix=fix)
    return _noted(answer, f"time spent before precision {precision}")


def _noted(answer: _Answer, outcome: str = "") -> _Answer:
    run = answer.run
    if run and run.years and run.outcome == _THIN:
        problem = f"few of the {run.years:,} sampled years carry the risk, so it may be too low"
        fix = "give ", Option("years", 4 * run.years)
        warn("years", f"{problem}, and its error too small", code="few_deficits", fix=fix)
    if not outcome or run is None or run.method == "exact":
        return answer
    outcome = ", ".join(filter(None, [run.outcome, outcome]))
    return replace(answer, run=run._replace(outcome=outcome))
