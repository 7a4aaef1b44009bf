"""Each area's risk and each tie's flow, from sampled states."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridrel._numbers import Floats, Integers
from gridrel.network.simulation._aiming import PLAIN_SHARE, aim_at_deficits, aim_at_flows
from gridrel.network.simulation._grid import Grid
from gridrel.network.simulation._policies import deficits, seconds_a_case
from gridrel.network.simulation._routing import route
from gridrel.network.simulation._running import Runner
from gridrel.network.simulation._sampling import Plan, Question, sample
from gridrel.network.simulation._system import System
from gridrel.network.simulation._tally import UNSEEN_CASES, Tally, ratio
from gridrel.network.simulation._tilting import States


class Estimate(NamedTuple):
    value: Floats
    error: Floats


def sampled_risk(
    system: System, policy: str, isolated: Floats, day: Integers | None, plan: Plan, runner: Runner
) -> tuple[Estimate, Estimate, Estimate]:
    """The deficit's probability, mean and days, for each area and then the system.

    `isolated` is each probability with no ties, and `day` the day of each step.
    """
    is_peak = None if day is None else _daily_peaks(system, day)
    days_an_hour = np.zeros(len(system.hours)) if is_peak is None else is_peak / system.hours
    possible = system.can_be_short(policy)
    question = Question(
        partial(_measure_risk, system.grid, policy, days_an_hour * system.hours.sum()),
        partial(aim_at_deficits, system, policy),
        possible,
        seconds_a_case(system.grid, policy),
    )
    tally = runner.remembered(
        ("risk", system, policy, day, plan), lambda: sample(system, question, plan, runner)
    )
    ceiling = _unseen_part(tally, min(_unseen(tally, plan), isolated[-1]))[-1]
    # An area is short no more often than it would be alone, unless it shares.
    unseen = possible * np.minimum(ceiling, 1.0 if policy == "shared" else isolated)
    depth = ratio(tally.mean[1], tally.mean[0], system.largest_loss())
    days = days_an_hour.max() * system.hours.sum()
    error = tally.error(np.array([unseen, unseen * depth, unseen * days]))
    blank = np.nan if is_peak is None else 0.0
    return (
        Estimate(np.minimum(tally.mean[0], 1.0), error[0]),
        Estimate(tally.mean[1].copy(), error[1]),
        Estimate(tally.mean[2] + blank, error[2] + blank),
    )


def sampled_flows(system: System, plan: Plan, runner: Runner) -> dict[str, Estimate]:
    """The figures of `TieFlow`, for each arc."""
    grid = system.grid
    full_limit = system.limits(system.circuits.count[:, None])[:, 0]
    possible = np.append(full_limit > 0, True) & (system.worst_need() > grid.noise).any()
    question = Question(
        partial(_measure_flows, grid),
        partial(aim_at_flows, system),
        possible,
        np.full(grid.arcs + 1, 6e-8 * (grid.areas + grid.arcs)),
    )
    tally = runner.remembered(
        ("flows", system, plan), lambda: sample(system, question, plan, runner)
    )
    chance, mean, square, full = tally.mean
    unseen = possible * _unseen_part(tally, _unseen(tally, plan))[-1]
    depth = ratio(mean, chance, np.minimum(np.append(full_limit, 0), system.largest_loss()[-1]))
    unseen_full = _unseen_part(tally, unseen)
    error = tally.error(np.array([unseen, unseen * depth, unseen * depth**2, unseen_full]))
    sd = np.sqrt(np.maximum(square - mean**2, 0.0))
    zero, one = np.zeros(len(sd)), np.ones(len(sd))
    sd_error = ratio(tally.error_along(np.array([zero, -mean, one / 2, zero])), sd)
    depth_error = ratio(tally.error_along(np.array([-depth, one, zero, zero])), chance, np.nan)
    few = tally.is_few[1]
    estimates = {
        "probability": (np.minimum(chance, 1.0), error[0]),
        "mean": (mean, error[1]),
        "sd": (sd, np.hypot(sd_error, few * np.sqrt(unseen) * depth)),
        "mean_when_flowing": (
            ratio(mean, chance, np.nan),
            np.hypot(depth_error, few * ratio(depth, np.sqrt(tally.effective_cases[1]))),
        ),
        "probability_full": (np.minimum(full, 1.0), error[3]),
    }
    return {
        name: Estimate(np.array(pair[0][:-1]), pair[1][:-1]) for name, pair in estimates.items()
    }


def _measure_risk(grid: Grid, policy: str, days: Floats, states: States, _: object) -> Floats:
    deficit = deficits(grid, policy, states.need, states.limit, states.load)
    return np.array([deficit > 0, deficit, (deficit > 0) * days[states.step]])


def _measure_flows(grid: Grid, states: States, rng: np.random.Generator) -> Floats:
    flow = np.zeros((grid.arcs + 1, len(states.step)))
    for chunk in grid.chunks(len(states.step)):
        flow[:-1, chunk] = route(grid, states.need[:, chunk], states.limit[:, chunk], rng)
    flow[-1] = flow.sum(axis=0)
    is_full = flow > 0
    is_full[:-1] &= flow[:-1] >= states.limit - grid.noise
    return np.array([flow > 0, flow, flow**2, is_full])


def _unseen(tally: Tally, plan: Plan) -> float:
    """The standard error of a probability whose event has not been seen."""
    return min(UNSEEN_CASES / tally.samples / (1.0 if plan.is_plain else PLAIN_SHARE), 0.5)


def _unseen_part(tally: Tally, otherwise: Floats | float) -> Floats:
    """The same for a part of each row's event, where that event has been seen often."""
    typical = UNSEEN_CASES * ratio(tally.mean[0], tally.effective_cases[0])
    return np.where(tally.is_few[0], otherwise, typical)


def _daily_peaks(system: System, day: Integers) -> Any:
    """Marks each day's riskiest step; None unless every day has one that is worst in all areas."""
    first = np.flatnonzero(np.diff(day, prepend=-1))
    peak = np.lexsort((-system.net.sum(axis=0), day))[first]
    own_peak = peak.repeat(np.diff(first, append=len(day)))
    is_worst = (
        (system.net <= system.net[:, own_peak] + system.grid.noise).all()
        and (system.period == system.period[own_peak]).all()
        and all((each.scale <= each.scale[own_peak] + 1e-9).all() for each in system.spreads)
    )
    return np.arange(len(day)) == own_peak if is_worst else None
