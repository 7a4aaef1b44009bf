"""Sampling states until the answer is precise enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from gridrel import budget, checks
from gridrel.arrays import Flags, Floats
from gridrel.engines.interface import checked_sampling
from gridrel.engines.monte_carlo import (
    UNSEEN_CASES,
    Runner,
    RunningMoments,
    checked_seed,
    digest,
    random_numbers,
)
from gridrel.engines.state_sampling._importance_mixture import usual_trials
from gridrel.engines.state_sampling._importance_sampling import Mixture, SampledStates
from gridrel.engines.state_sampling._lole_days import Days, StepSums
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.limits import MAX_SAMPLES, check_size

BLOCK = 4096
_AIMING_BLOCK = MAX_SAMPLES  # a number that no block of samples has
_ENOUGH_CASES = 100
# A row with fewer effective cases is worth sampling on for: to this many samples, or to this
# many times those that the total needs.
_PATIENT_SAMPLES = 8 * BLOCK
_PATIENCE = 4
# Aimed samples that have found nothing by now will not.
FRUITLESS = 16 * BLOCK
# The system's days are sampled on toward this many times the relative error.
_DAYS_LEEWAY = 1.5


@dataclass(frozen=True)
class SamplingPlan:
    """`relative_error` is one standard error of the main result, as a share of it."""

    seed: int
    relative_error: float
    max_samples: int
    is_plain: bool

    @staticmethod
    def of(
        seed: float | None,
        relative_error: float | None,
        max_samples: float | None = None,
        sampling: str | None = None,
    ) -> SamplingPlan:
        """None stands for the default."""
        error = 0.02 if relative_error is None else relative_error
        error = checks.one_fraction(checks.positive(error, "relative_error"), "relative_error")
        most = 1e7 if max_samples is None else checks.one_whole(max_samples, "max_samples", 2)
        check_size(most, MAX_SAMPLES, "max_samples", "samples", "enter fewer")
        is_plain = checked_sampling(sampling) == "plain"
        return SamplingPlan(checked_seed(seed or 0), error, int(most), is_plain)


@dataclass(frozen=True)
class Question:
    """What is measured in each state, as results by rows by states.

    The first result says whether there is a case, and the second is its MW. The last row is the
    total. `possible` marks the rows that may have cases.
    """

    measure: Callable[[SampledStates, np.random.Generator], Floats]
    aim: Callable[[np.random.Generator], Mixture]
    possible: Flags
    seconds_a_case: Floats  # nominal, in each row
    days: Days | None = None


class Answer(NamedTuple):
    moments: RunningMoments
    unseen: float  # the standard error of a probability whose event has not been seen
    days: Floats | None  # by rows, and then their errors


class _Samples(NamedTuple):
    moments: RunningMoments
    by_step: StepSums | None

    def plus(self, other: _Samples) -> _Samples:
        by_step = self.by_step and other.by_step and self.by_step.plus(other.by_step)
        return _Samples(self.moments + other.moments, by_step)


def sample(
    system: SampledNetwork, question: Question, plan: SamplingPlan, runner: Runner
) -> Answer:
    """Blocks of samples until the total's MW reach the plan's error, or its most samples."""
    request = system, question, plan
    return runner.cached(digest(request), lambda: _sample(*request, runner))


def _sample(
    system: SampledNetwork, question: Question, plan: SamplingPlan, runner: Runner
) -> Answer:
    aiming = 0.0 if plan.is_plain else seconds_to_aim(system, system.transport.areas + 1)
    seconds_each = seconds_to_draw(system)
    # Even well-aimed samples vary by about their mean.
    fewest = max(BLOCK, 0.5 / max(plan.relative_error, 1e-9) ** 2)
    runner.report(0.0, aiming + seconds_each * min(fewest, plan.max_samples))
    if plan.is_plain or not question.possible[-1]:
        mixture = Mixture.plain(system)
    else:
        mixture = question.aim(random_numbers(plan.seed, _AIMING_BLOCK))
    seconds_each += len(mixture.share) * 2e-8
    work, days = partial(_block, mixture, question.measure, question.days, plan), question.days
    found, for_days, days_seconds = work(0), 0, budget.SAMPLED_DAYS / budget.SECOND
    while True:
        moments = found.moments
        cost = seconds_each + float(question.seconds_a_case @ moments.cases[0]) / moments.samples
        wanted = max(_samples_wanted(moments, question, plan), for_days)
        if wanted == moments.samples and days and found.by_step:
            value, error = days.estimate(
                found.by_step, mixture.step_share, len(moments.mean[0]) - 1
            )
            more = min(wanted, int(days_seconds / cost) // BLOCK * BLOCK)
            if error > _DAYS_LEEWAY * plan.relative_error * value:
                wanted = for_days = min(wanted + more, plan.max_samples)
                days_seconds -= more * cost
        runner.report(aiming + cost * moments.samples, aiming + cost * wanted)
        if wanted == moments.samples:
            runner.seconds += aiming + cost * wanted
            return _answer(found, mixture, days)
        blocks = range(moments.samples // BLOCK, math.ceil(wanted / BLOCK))
        with closing(runner.results(work, blocks, cost * BLOCK)) as results:
            for block in results:
                found = found.plus(block)
                wanted = max(_samples_wanted(found.moments, question, plan), for_days)
                if wanted == found.moments.samples:
                    break
                runner.report(aiming + cost * found.moments.samples, aiming + cost * wanted)


def _block(
    mixture: Mixture,
    measure: Callable[..., Floats],
    days: Days | None,
    plan: SamplingPlan,
    block: int,
) -> _Samples:
    rng = random_numbers(plan.seed, block)
    states = mixture.draw(rng, min(BLOCK, plan.max_samples - block * BLOCK))
    results = measure(states, rng)
    moments = RunningMoments.of(results * states.weight, is_weighted=len(mixture.share) > 1)
    return _Samples(moments, days and days.sums(states, results[0] > 0))


def _answer(found: _Samples, mixture: Mixture, days: Days | None) -> Answer:
    moments, by_row = found.moments, None
    if days and found.by_step:
        rows = range(len(moments.mean[0]))
        by_row = np.array([days.estimate(found.by_step, mixture.step_share, at) for at in rows]).T
    return Answer(moments, min(UNSEEN_CASES / moments.samples / mixture.least_share, 0.5), by_row)


def _samples_wanted(moments: RunningMoments, question: Question, plan: SamplingPlan) -> int:
    """The samples that seem to be needed in all; those taken, if they are enough."""
    if not question.possible[-1]:
        return moments.samples
    cases = moments.effective_cases[1]
    if cases[-1] == 0:
        wanted = plan.max_samples if plan.is_plain else FRUITLESS
    else:
        shortfall = min(moments.error()[1, -1] / moments.mean[1, -1] / plan.relative_error, 1e9)
        for_total = moments.samples * max(shortfall**2, _ENOUGH_CASES / cases[-1])
        for_rows = moments.samples * _ENOUGH_CASES / max(cases[question.possible].min(), 1.0)
        patience = 0 if plan.is_plain else max(_PATIENT_SAMPLES, _PATIENCE * for_total)
        wanted = math.ceil(max(for_total, min(for_rows, patience)))
    return max(min(wanted, plan.max_samples), moments.samples)


def seconds_to_aim(system: SampledNetwork, aims: int) -> float:
    areas, rows = system.transport.areas, sum(len(units.rows) for units in system.units)
    periods = min(max(int(units.period.max()) for units in system.units) + 1, 200)
    changing = sum(max(map(len, row)) for units in system.units for row in units.rows)
    states = sum(len(term.mean) for term in system.random_terms)
    tables = 2e-4 * areas * (20 + periods) + 1e-4 * rows + 2e-6 * states
    tables += 2e-7 * (system.certain.size + changing)
    return tables + usual_trials(aims) * (
        seconds_to_draw(system) + system.transport.seconds_a_state
    )


def seconds_to_draw(system: SampledNetwork) -> float:
    rows = sum(len(units.rows) for units in system.units)
    rows += len(system.circuits.count) + len(system.random_terms)
    return 1e-7 + 5e-8 * (rows + system.transport.areas) + system.transport.seconds_a_state
