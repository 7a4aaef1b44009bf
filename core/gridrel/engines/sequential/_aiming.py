"""The choice of how to sample, from a small pilot run that is the same for every seed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.cache import content_key
from gridrel.engines.sequential._control_variates import exact_means
from gridrel.engines.sequential._histories import Design, Histories, deficits_of
from gridrel.engines.sequential._importance import Proposal
from gridrel.engines.sequential._model import Change
from gridrel.engines.sequential._outages import Outages
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.engines.sequential._trials import Trials

_Result = TypeVar("_Result")

# With fewer years than this, they are drawn plainly.
FEWEST_YEARS = 30
_PILOT_DAYS, _PILOT_YEARS, _PILOT_SEED = 768, 96, 2**62
_DAYS_A_YEAR = 8, 24
_SHORTEST_YEAR = 8 * 24  # hours, for days to stand in for it
# Years are no longer worth tilting once this share of them has a deficit.
_COMMON = 0.6
# The days of one event are alike, so a year with deficits is worth fewer days than it has.
_DAYS_TOGETHER = 1.5
# The least share of the histories that is not tilted, of days and of whole years.
_PLAIN_DAYS, _PLAIN_YEARS = 0.04, 0.3
# A pilot run serves other aims whose bound on the risk is within this factor of its own.
_REACH = 2.5
# The bound is looser for a rarer risk, so the risk grows about as this power of it.
_POWER = 1.3
_INDICES = ("lolh", "eens", "deficit_days")


class Aim(NamedTuple):
    """A system with `added` MW more load, of which each area has its `share`."""

    histories: Histories
    added: float
    share: Floats
    pilots: list[Pilot]  # that have been run for like systems

    @property
    def load(self) -> Floats:
        return self.added * self.share


class Pilot(NamedTuple):
    """Its risks are rough, and are those of the first aim."""

    kind: tuple[float, ...]  # which another aim must have too, to be served by it
    bound: float  # on its hours in deficit
    share: Floats  # of each level of the proposal, as it found best
    # At the aim and with `relief` MW less load: the indices, and the histories with a deficit.
    risks: Floats
    relief: float
    days_a_year: float  # that cost as much to draw as a whole year; 0 if whole years were drawn

    @property
    def nbytes(self) -> int:
        return self.share.nbytes + self.risks.nbytes

    def risk(self, index: str) -> float:
        return float(self._of(index)[0])

    def e_fold(self, index: str = "eens") -> float:
        """The MW over which the index grows e-fold. For energy that is the mean deficit."""
        lolh, eens = self.risks[0, :2]
        depth, (risk, relieved) = float(eens / lolh) if lolh else 0.0, self._of(index)
        if index == "eens" or not risk > relieved > 0:
            return depth
        return float(np.clip(self.relief / math.log(risk / relieved), depth / 2, 2 * depth))

    def _of(self, index: str) -> Floats:
        return self.risks[:, _INDICES.index("deficit_days" if index.endswith("days") else index)]


def pilot(aims: Sequence[Aim], whole_years: bool = False) -> Pilot:
    """An earlier one serves if it can, with its risks moved as the bound is."""
    proposal, is_of_days = _proposal_for(aims, whole_years)
    kind: tuple[float, ...] = ()
    bound, pilots = 0.0, aims[0].pilots
    if proposal is not None and len(aims) == 1:
        kind = is_of_days, len(proposal.share), proposal.cuts[0].power
        bound = float(proposal.bound[0] @ aims[0].histories.years.share)
    for known in pilots:
        if known.kind == kind and 1 / _REACH < bound / known.bound < _REACH:
            return known._replace(risks=known.risks * (bound / known.bound) ** _POWER)
    run = partial(_pilot, aims, proposal, is_of_days, kind, bound)
    found = _cached(f"pilot {whole_years}", aims, run)
    if bound and found.risk("lolh"):
        pilots.append(found)
    return found


def design(aims: Sequence[Aim], whole_years: bool = False) -> Design:
    """Days where they cost less for their precision, and otherwise whole years."""
    found = pilot(aims, whole_years)
    label = f"design {whole_years} {content_key('', found.share, found.risks).hex()}"
    return _cached(label, aims, partial(_design, aims, whole_years, found))


def may_draw_days(histories: Histories) -> bool:
    years, stores = histories.years, histories.model.stores
    return years.span * years.step_hours > _SHORTEST_YEAR and (not stores or stores.can_recover)


def can_share(one: Histories, other: Histories) -> bool:
    """Whether two systems have the same steps, and the rows that they share fail alike."""
    frames = [
        (years.first_step, years.share, years.step_hours, model.counted, model.loads.key)
        for model, years in ((one.model, one.years), (other.model, other.years))
    ]
    if not all(map(np.array_equal, *frames)):
        return False
    members = Outages.joined([one.model.members, other.model.members])
    steady = members.down * (members.profile < 0)
    described = np.column_stack([members.profile, steady, members.mttr])
    _, known, which = np.unique(members.key, return_index=True, return_inverse=True)
    return np.allclose(described, described[known][which], rtol=1e-6, atol=0)


def _cached(label: str, aims: Sequence[Aim], run: Callable[[], _Result]) -> _Result:
    first = aims[0].histories
    loads = (np.append(aim.share, aim.added + 0.0) for aim in aims)
    key = b"".join(aim.histories.system_key for aim in aims)
    key += content_key(f"{label} {min(first.years.count, _PILOT_YEARS)}", *loads)
    return first.runner.prepared(key, run, to_follow=1e-6 * first.years.count)


def _design(aims: Sequence[Aim], whole_years: bool, found: Pilot) -> Design:
    years, days, share = aims[0].histories.years, None, found.share
    events = found.risk("deficit_days") / _DAYS_TOGETHER
    is_of_days = found.days_a_year > max(events, 1.0)
    proposal = _proposal(aims, is_of_days)
    if proposal is None:
        return Design()
    if is_of_days:
        proposal = proposal.with_share(share)
        days = _days_by_weather(proposal, years, np.clip(1.7 * found.days_a_year, *_DAYS_A_YEAR))
    else:
        chance = -math.expm1(-events) if found.days_a_year else found.risks[0, -1]
        plain = 1.0 if chance > _COMMON else _PLAIN_YEARS if proposal.covers_all else 0.5
        tilted = share[:-1] / share[:-1].sum() * (1 - plain)
        proposal = proposal.with_share(np.append(tilted, plain))
    controls, means = exact_means(proposal, years)
    aims[0].histories.runner.spend(2e-3 * len(controls))
    if not controls and not proposal.is_tilted:
        return Design()
    return Design(replace(proposal, controls=controls), days, means, found.e_fold())


def _proposal(aims: Sequence[Aim], is_of_days: bool) -> Proposal | None:
    def run() -> Proposal | None:
        first = aims[0].histories
        first.runner.spend(len(aims) * (5e-3 + 1e-6 * first.model.loads.level.size))
        return Proposal.of([(aim.histories.model, aim.load) for aim in aims], not is_of_days)

    return _cached(f"proposal {is_of_days}", aims, run)


def _proposal_for(aims: Sequence[Aim], whole_years: bool) -> tuple[Proposal | None, bool]:
    """And whether it is of days: not if a likely cut was left out, nor if stores seldom rest."""
    years = aims[0].histories.years
    if not whole_years and all(may_draw_days(aim.histories) for aim in aims):
        found = _proposal(aims, is_of_days=True)
        if found and found.covers_all and not _is_often_short(found, years):
            return found, True
    return _proposal(aims, is_of_days=False), False


def _is_often_short(proposal: Proposal | None, years: SampledYears) -> bool:
    return proposal is not None and bool(proposal.bound[0] @ years.share > years.span / 4)


def _pilot(
    aims: Sequence[Aim],
    proposal: Proposal | None,
    is_of_days: bool,
    kind: tuple[float, ...],
    bound: float,
) -> Pilot:
    years, stores = aims[0].histories.years, [aim.histories.model.stores for aim in aims]
    share = np.ones(1)
    count = min(years.count, _PILOT_YEARS // (12 if _is_often_short(proposal, years) else 1))
    few, days, relief = years.resampled(count // 3 if is_of_days else count, _PILOT_SEED), None, 0.0
    if proposal is not None:
        levels, relief = len(proposal.share) - 1, proposal.cuts[0].sd / 4
        if is_of_days:
            days = _days_by_weather(proposal, years, _PILOT_DAYS / few.count)
        else:
            proposal = proposal.with_share(np.append(np.ones(levels), levels / 2))
    trial = Design(proposal and replace(proposal, controls=()), days)
    runs = [_pilot_run(aim, trial, few, relief * (aim is aims[0])) for aim in aims]
    if proposal is not None:
        # The controls of a system with no store leave little of its variance.
        squares = [run.squares * (1 if own else 0.1) for run, own in zip(runs, stores, strict=True)]
        density = np.hstack([run.density for run in runs])
        share = _best_shares(proposal.share, np.hstack(squares), density)
    return Pilot(kind, bound, share, runs[0].risks, relief, min(run.days_a_year for run in runs))


class _PilotRun(NamedTuple):
    risks: Floats
    squares: Floats  # for each history, its part of the relative variance, over its weight
    density: Floats
    days_a_year: float


def _pilot_run(aim: Aim, trial: Design, years: SampledYears, relief: float) -> _PilotRun:
    changes = [Change((aim.added - mw) * aim.share) for mw in dict.fromkeys([0.0, relief])]
    batches = list(aim.histories.by(trial, aim.load, years).answers(_by_history, changes))
    values = np.concatenate([np.vstack([group[0] for group in batch]) for batch in batches], axis=2)
    rest = zip(*(batch[0][1:] for batch in batches), strict=True)
    weight, density, days_a_year = map(np.hstack, rest)
    risks = values.sum(axis=2)[[0, -1]]
    relative = values[0, :2] / np.maximum(risks[0, :2, None], 1e-300)
    return _PilotRun(risks, (relative**2).sum(axis=0) / weight, density, days_a_year.mean())


def _by_history(trials: Trials, years: range) -> tuple[Floats, Floats, Floats, float]:
    """Each history's part of each trial's risks, its likelihood ratio and its densities.

    Last is how many such histories cost as much as a whole year, or 0 if they are years.
    """
    sampled, weights, values = trials.model.years, trials.periods.weights, []
    histories = range(weights.history[0], weights.history[-1] + 1)
    for deficits in deficits_of(None, trials, years):
        own = deficits._replace(year=deficits.history)
        totals = [own.yearly(index, histories)[-1] for index in _INDICES]
        values.append([*totals, (totals[0] > 0) * weights.weight])
    share = sampled.whole.weight_of(sampled.year_of(weights.history))
    days = trials.run_time.days_a_year(trials.periods) if sampled.whole is not sampled else 0.0
    likelihood = weights.weight / sampled.part_of(weights.history)
    return np.array(values) * share, likelihood, weights.density, days


def _best_shares(share: Floats, squares: Floats, density: Floats) -> Floats:
    """Those with the least variance, but with some of every level for what the pilot missed."""
    density, squares = density[:, squares > 0], squares[squares > 0]
    for _ in range(20 if len(squares) > 10 else 0):
        mixture = (share[:, None] * density).sum(axis=0)
        share = share * np.sqrt((density * (squares / mixture**2)).sum(axis=1))
        share = np.maximum(share / share.sum(), 1e-6)
    tilted = 0.75 * share[:-1] + (0.25 - _PLAIN_DAYS) / (len(share) - 1)
    return np.append(tilted, 0.75 * share[-1] + _PLAIN_DAYS)


def _days_by_weather(proposal: Proposal, years: SampledYears, mean: float) -> Integers:
    """How many days make a sampled year of each weather: more where there is more risk."""
    risk = proposal.bound * years.share
    risk = risk / np.maximum(risk.sum(axis=1, keepdims=True), 1e-300)
    risk = (proposal.share[:-1, None] * risk).sum(axis=0)
    wanted = 0.85 * risk / max(risk.sum(), 1e-300) * len(risk) + 0.15
    return np.maximum(np.rint(mean * wanted), 1).astype(np.int64)
