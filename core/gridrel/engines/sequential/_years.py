"""Chronological simulation: the means of whole years, with their standard errors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gridrel import checks
from gridrel.arrays import Flags, Floats
from gridrel.engines.interface import checked_sampling
from gridrel.engines.monte_carlo import (
    UNSEEN_CASES,
    Precision,
    Progress,
    Runner,
    RunningMoments,
    Stratified,
    UpperQuantile,
    outcome_of,
    ratio,
    to_precision,
)
from gridrel.engines.sequential import _aiming as aiming
from gridrel.engines.sequential._control_variates import unmatched
from gridrel.engines.sequential._deficits import Deficits
from gridrel.engines.sequential._histories import Histories, deficits_of
from gridrel.engines.sequential._model import Change, Model
from gridrel.engines.sequential._trials import Trials
from gridrel.results import RISK_UNITS, Assessed, Run
from gridrel.system import SYSTEM, Network, Storage

if TYPE_CHECKING:
    import pandas as pd

_INDICES = ("lolh", "deficit_days", "events", "eens")
# No double holds the probability of a normal value further out than this.
_FARTHEST_SD = 40.0
# Years are corrected by their controls in groups of at least this many, and then let go.
_YEARS_A_GROUP = 4096


@dataclass(frozen=True, eq=False)
class SimulatedYears(Assessed):
    """Means over the years, with their standard errors, for each area and then the system.

    `deficit_days` have any deficit, and `events` are unbroken runs of steps in deficit. One year
    in twenty has more unserved energy than `eens_p95`. NaN marks what does not apply.
    """

    area: tuple[str, ...]
    lolh: Floats
    lolh_se: Floats
    deficit_days: Floats
    deficit_days_se: Floats
    events: Floats
    events_se: Floats
    eens: Floats
    eens_se: Floats
    eens_p95: Floats
    eens_p95_se: Floats | None = None
    method: tuple[str, ...] | None = None

    has_total = True
    held_to = RISK_UNITS


def simulate(
    network: Network,
    storage: Storage | pd.DataFrame | None = None,
    *,
    years: int = 1000,
    seed: int = 0,
    policy: str = "neighbours_first",
    executor: Executor | None = None,
    progress: Progress | None = None,
    sampling: str | None = None,
    precision: float | str | None = None,
    max_seconds: float | None = None,
) -> SimulatedYears:
    """Draw up and down times for every unit, tie and store, and walk through the loads in order.

    A year is one pass through the loads or, if they are `per_year`, one weather year. It starts
    from the steady state, and has one draw of each load's error. The result is the same with any
    `executor`. `progress(done, total)` is told of the work in nominal seconds. `sampling` is
    importance, with control variates, or plain.

    With a `precision`, such as "1%", more `years` are added until the system's standard errors are
    that small, or `max_seconds` (600, nominal) are spent.
    """
    count = checks.one_whole(years, "years", least=1)
    is_plain, wanted = checked_sampling(sampling) == "plain", Precision.of(precision, max_seconds)

    def run(effort: float, runner: Runner) -> SimulatedYears:
        years = math.ceil(count * effort)
        drawn = Histories(network, storage, years=years, seed=seed, policy=policy, runner=runner)
        return _simulated(network, drawn, is_plain)

    return to_precision(run, wanted, 1.0, Runner(executor, progress))


def _simulated(network: Network, histories: Histories, is_plain: bool) -> SimulatedYears:
    if not is_plain and histories.model.is_random and histories.years.count >= aiming.FEWEST_YEARS:
        none = np.zeros(len(network.area))
        design = aiming.design([aiming.Aim(histories, 0.0, none, [])], whole_years=True)
        histories = histories.by(design, none)
    key = histories.key + histories.policy.encode()
    mean, error, worst, cases = histories.runner.cached(key, lambda: _summarised(histories))
    numbers: dict[str, Any] = {
        name + suffix: np.array(values[at])
        for at, name in enumerate(_INDICES)
        for suffix, values in [("", mean), ("_se", error)]
    }
    if histories.years.step_hours > 24 + 1e-9:
        numbers["deficit_days"][:] = numbers["deficit_days_se"][:] = np.nan
    years, rows = histories.years, (*network.area, SYSTEM)
    used = tuple(histories.design.techniques)
    run = Run("simulation", years.count, years.seed, used, outcome_of(cases[-1, -1] * bool(used)))
    p95, p95_se = worst.copy()
    method = (run.method,) * len(rows)
    return SimulatedYears(rows, **numbers, eens_p95=p95, eens_p95_se=p95_se, method=method, run=run)


def _summarised(histories: Histories) -> tuple[Floats, Floats, Floats, Floats]:
    """Means and errors, as indices by rows; the same for a bad year's energy; and the cases."""
    model, years = histories.model, histories.years
    # As they were drawn, which shows what is rare; and corrected by the control variates.
    moments: list[dict[int, RunningMoments]] = [{}, {}]
    worst = UpperQuantile(0.95, years.count, model.transport.areas + 1)
    for group, values, deficits in _groups(histories):
        corrected = histories.control_variates(deficits, group).corrected(values)
        for by_weather, own in zip(moments, (values, corrected), strict=True):
            for weather, more in years.tallies(own, group.start):
                by_weather[weather] = by_weather[weather] + more if weather in by_weather else more
        weight = deficits.year_weight
        worst.add(values[-1] / weight, years.weight_of(np.array(group)) * weight)
    drawn, whole = (Stratified(list(by_weather.values()), years.share) for by_weather in moments)
    error = np.hypot(whole.error, _unseen(model, histories.policy, drawn))
    if histories.design.proposal is not None:
        error = np.hypot(error, whole.mean * unmatched(drawn.effective_cases[-1, -1], years.count))
    known = 1.0 if years.count > 1 else np.nan
    p95, p95_se = worst.value_and_error()
    bad_year = np.array([p95, p95_se * model.is_random * known])
    return np.maximum(whole.mean, 0.0), error * known, bad_year, drawn.effective_cases


def _groups(histories: Histories) -> Iterator[tuple[range, Floats, Deficits]]:
    """Runs of sampled years, with their indices by rows by years, weights and controls."""
    first, parts, count = 0, [], histories.years.count
    for [part] in histories.answers(partial(_by_year, histories.policy), [Change()], by_area=True):
        parts.append(part)
        after = first + sum(values.shape[-1] for values, _ in parts)
        if after == count or min(after - first, count - after) >= _YEARS_A_GROUP:
            values, deficits = zip(*parts, strict=True)
            yield range(first, after), np.concatenate(values, axis=-1), Deficits.joined(deficits)
            first, parts = after, []


def _by_year(policy: str, trials: Trials, years: range) -> tuple[Floats, Deficits]:
    [deficits] = deficits_of(policy, trials, years)
    values = np.array([deficits.yearly(index, years) for index in _INDICES])
    return values, deficits.without_records()


def _unseen(model: Model, policy: str, whole: Stratified) -> Floats | float:
    """What is added to the error of a rare index, from what a year with a deficit would hold."""
    years, is_rare = model.years, whole.is_few & whole.is_ever_zero
    if not (is_rare.any() and model.is_random):
        return 0.0
    # A row's own years with a deficit, or else the system's, or else one long outage.
    longest = model.members.mttr.max(initial=24.0)
    hours = np.clip(longest, years.step_hours, years.step_hours * years.span)
    days, worst = np.ceil(hours / 24), _worst_net_load(model)
    year = np.array([hours, days, days, hours * _largest_loss(model, worst)])[:, None]
    seen, chance = ratio(whole.mean, whole.chance), whole.chance
    year = np.where(chance > 0, seen, np.where(chance[:, -1:] > 0, seen[:, -1:], year))
    heaviest = (years.share / np.diff(years.first_year)).max()
    return UNSEEN_CASES * heaviest * year * is_rare * _can_be_short(model, policy, worst)


def _worst_net_load(model: Model) -> Floats:
    """Areas by steps: the net load when all that can go wrong does."""
    units = model.units
    loss = np.where(units.partial_share < 1, units.member_loss, units.member_derate)
    lost = np.bincount(units.member_row, loss, len(units.area))
    factor = np.maximum(1 - ratio(lost, units.installed), 0.0)
    for plan in units.maintenance:
        factor[plan.row] = 0.0
    net_load = model.net_load(factor)
    if model.loads.sd is not None:
        net_load += np.where(model.loads.is_stepped, 3.0, _FARTHEST_SD)[:, None] * model.loads.sd
    return net_load


def _largest_loss(model: Model, worst_net_load: Floats) -> float:
    """The MW to expect of a deficit that was never seen."""
    units, down = model.units, model.units.outages.down
    spread = units.member_loss**2 * down * (1 - down)
    variance = np.bincount(units.area[units.member_row], spread, model.transport.areas)
    if model.loads.sd is not None:
        variance = variance + model.loads.sd.max(axis=1) ** 2
    size = max(np.sqrt(variance.max()), units.member_loss.max(initial=0.0))
    return float(size or abs(worst_net_load.max(axis=1)).max())


def _can_be_short(model: Model, policy: str, worst_net_load: Floats) -> Flags:
    """For each area and then the system, False where a deficit is known to be impossible."""
    transport, circuits = model.transport, model.circuits
    out = np.broadcast_to(
        circuits.count[: circuits.failing, None], (circuits.failing, model.years.steps)
    )
    system = any(
        model.is_short(worst_net_load[:, chunk], out[:, chunk], circuits.shares[:, chunk]).any()
        for chunk in transport.chunks(model.years.steps)
    )
    own = worst_net_load.max(axis=1) > transport.noise
    if policy == "shared":
        own |= model.loads.level.max(axis=1) > 0
        if model.loads.sd is not None:
            own |= model.loads.sd.any(axis=1)
    return np.append(own, True) & system
