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
from gridrel.engines.monte_carlo import UNSEEN_CASES, Runner, RunningMoments, checked_seed, digest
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
_FRUITLESS = 16 * BLOCK
# The system's days are sampled on toward this many times the relative error.
_DAYS_LEEWAY = 1.5


@dataclass(frozen=True)
class SamplingPlan:
    """`relative_error` is one standard error of the main result, as a share of it.

    Plans with another `stream` draw independent samples from one seed.
    """

    seed: int
    relative_error: float
    max_samples: int
    is_plain: bool
    stream: tuple[int, ...] = ()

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

    def random_numbers(self, *purpose: int) -> np.random.Generator:
        key = *self.stream, *purpose
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


@dataclass(frozen=True)
class Question:
    """What is measured in each state, as results by rows by states.

    The first result says whether there is a case, and the second is its MW. The last row is the
    total. `possible` marks the rows that may have cases.
    """

    system: SampledNetwork
    measure: Callable[[SampledStates, np.random.Generator], Floats]
    aim: Callable[[SampledNetwork, np.random.Generator], Mixture]
    possible: Flags
    seconds_a_case: Floats  # nominal, in each row
    days: Days | None = None
    is_of_one_row: bool = False


class Drawn(NamedTuple):
    """What some blocks of samples add up to. Only a question of one row keeps its `states`."""

    moments: RunningMoments
    by_step: StepSums | None
    states: list[SampledStates]

    def plus(self, other: Drawn) -> Drawn:
        by_step = self.by_step and other.by_step and self.by_step.plus(other.by_step)
        return Drawn(self.moments + other.moments, by_step, self.states + other.states)


class Answer(NamedTuple):
    moments: RunningMoments
    unseen: float  # the standard error of a probability whose event has not been seen
    days: Floats | None  # by rows, and then their errors


def answer(question: Question, plan: SamplingPlan, runner: Runner) -> Answer:
    def run() -> Answer:
        mixture, (moments, by_step, _) = sample(question, plan, runner)
        unseen, days = UNSEEN_CASES / moments.samples / mixture.least_share, None
        if question.days and by_step:
            estimate = partial(question.days.estimate, by_step, mixture.step_share)
            days = np.transpose([estimate(row) for row in range(len(question.possible))])
        return Answer(moments, min(unseen, 0.5), days)

    return runner.cached(digest((question, plan)), run)


def sample(question: Question, plan: SamplingPlan, runner: Runner) -> tuple[Mixture, Drawn]:
    """Blocks of samples until the total reaches the plan's error, or its most samples."""
    system, days = question.system, question.days
    aims = 1 if question.is_of_one_row else system.transport.areas + 1
    aiming, a_state = _seconds_to_aim(system, aims) * (not plan.is_plain), _seconds_to_draw(system)
    # Even well-aimed samples vary by about their mean.
    fewest = max(BLOCK, 0.5 / max(plan.relative_error, 1e-9) ** 2)
    runner.report(0.0, aiming + a_state * min(fewest, plan.max_samples))
    if plan.is_plain or not question.possible[-1]:
        mixture = Mixture.plain(system)
    else:
        mixture = question.aim(system, plan.random_numbers(_AIMING_BLOCK))
    a_state += len(mixture.share) * 2e-8
    work = partial(_block, mixture, question, plan)
    found, for_days, days_seconds = work(0), 0, budget.SAMPLED_DAYS
    while True:
        moments = found.moments
        cost = a_state + float(question.seconds_a_case @ moments.cases[0]) / moments.samples
        wanted = max(_samples_wanted(moments, question, plan), for_days)
        if wanted == moments.samples and days and found.by_step:
            value, error = days.estimate(found.by_step, mixture.step_share, system.transport.areas)
            more = min(wanted, int(days_seconds / cost) // BLOCK * BLOCK)
            if error > _DAYS_LEEWAY * plan.relative_error * value:
                wanted = for_days = min(wanted + more, plan.max_samples)
                days_seconds -= more * cost
        runner.report(aiming + cost * moments.samples, aiming + cost * wanted)
        if wanted == moments.samples:
            runner.seconds += aiming + cost * wanted
            return mixture, found
        blocks = range(moments.samples // BLOCK, math.ceil(wanted / BLOCK))
        with closing(runner.results(work, blocks, cost * BLOCK)) as results:
            for block in results:
                found = found.plus(block)
                wanted = max(_samples_wanted(found.moments, question, plan), for_days)
                if wanted == found.moments.samples:
                    break
                runner.report(aiming + cost * found.moments.samples, aiming + cost * wanted)


def _block(mixture: Mixture, question: Question, plan: SamplingPlan, block: int) -> Drawn:
    rng, days = plan.random_numbers(block), question.days
    states = mixture.draw(rng, min(BLOCK, plan.max_samples - block * BLOCK))
    results = question.measure(states, rng)
    moments = RunningMoments.of(results * states.weight, is_weighted=len(mixture.share) > 1)
    kept = [states._replace(tilted=states.step[:0])] if question.is_of_one_row else []
    return Drawn(moments, days and days.sums(states, results[0] > 0), kept)


def _samples_wanted(moments: RunningMoments, question: Question, plan: SamplingPlan) -> int:
    """The samples that seem to be needed in all; those taken, if they are enough."""
    if not question.possible[-1]:
        return moments.samples
    cases = moments.effective_cases[1]
    if cases[-1] == 0:
        wanted = plan.max_samples if plan.is_plain else _FRUITLESS
    else:
        errors = moments.error()[:2, -1] / moments.mean[:2, -1]
        # States that are kept must serve the probability as well as the MW.
        error = errors.max() if question.is_of_one_row else errors[1]
        shortfall = min(error / plan.relative_error, 1e9)
        for_total = moments.samples * max(shortfall**2, _ENOUGH_CASES / cases[-1])
        for_rows = moments.samples * _ENOUGH_CASES / max(cases[question.possible].min(), 1.0)
        patience = 0 if plan.is_plain else max(_PATIENT_SAMPLES, _PATIENCE * for_total)
        wanted = math.ceil(max(for_total, min(for_rows, patience)))
    return max(min(wanted, plan.max_samples), moments.samples)


def _seconds_to_aim(system: SampledNetwork, aims: int) -> float:
    areas, rows = system.transport.areas, sum(len(units.rows) for units in system.units)
    periods = min(max(int(units.period.max()) for units in system.units) + 1, 200)
    changing = sum(max(map(len, row)) for units in system.units for row in units.rows)
    states = sum(len(term.mean) for term in system.random_terms)
    tables = 2e-4 * areas * (20 + periods) + 1e-4 * rows + 2e-6 * states
    tables += 2e-7 * (system.certain.size + changing)
    a_trial = _seconds_to_draw(system) + system.transport.seconds_a_state
    return tables + usual_trials(aims) * a_trial


def _seconds_to_draw(system: SampledNetwork) -> float:
    rows = sum(len(units.rows) for units in system.units)
    rows += len(system.circuits.count) + len(system.random_terms)
    return 1e-7 + 5e-8 * (rows + system.transport.areas) + system.transport.seconds_a_state
