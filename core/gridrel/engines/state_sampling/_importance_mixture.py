"""Sharing the samples between tilts.

The system has tilts of its own, and so has each area, which may be short far more rarely. A trial
run shows what each is worth; its samples are not used again. Some samples stay plain, which bounds
every weight. A poor choice here costs precision, and cannot bias a result.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats, Integers
from gridrel.engines.flows import columns, deficit_of
from gridrel.engines.state_sampling._importance_sampling import Mixture, SampledStates, normalised
from gridrel.engines.state_sampling._random_parts import draw_index
from gridrel.engines.state_sampling._regions import steadied
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.engines.state_sampling._tilt_search import Search, Tilts

_PLAIN_SHARE = 0.1
_TILTS_TRIED = 1500
_MOST_IN_A_GROUP = 120
_TRIALS_A_TILT = 24
_LEAST_TRIALS = 1000
_MOST_TRIAL_RUNS = 5
_TILTS_GUESSED = 6
_TILTS_ADDED = 16
_GOOD_YIELD = 0.06  # effective cases for each sample
# An area whose risk is under this share of the system's gets little from the others' tilts.
RARE = 1e-3
_EXPLORING_RUNS = 3
_VARIATIONS = 400
_EXPLORING_TRIALS = 5000


class _Group(NamedTuple):
    """Tilts with one aim, a column for each, and their shares of its samples."""

    rung: Integers
    share: Floats


def aim_at_deficits(
    policy: str, emphasis: Floats | float, system: SampledNetwork, rng: np.random.Generator
) -> Mixture:
    search, areas = Search(system), system.transport.areas
    measures = [partial(deficit_of, system.transport, policy, row) for row in range(areas + 1)]
    whole, system_risk = _tried(search, search.for_system(), measures[-1], rng)
    tried = [
        _tried(search, *aim, rng) for aim in zip(search.for_areas(policy), measures, strict=False)
    ]
    groups, risks = [group for group, _ in tried], np.array([risk for _, risk in tried])
    safe = [
        area
        for area in np.argsort(steadied(risks), kind="stable").tolist()
        if risks[area] < RARE * system_risk and len(groups[area].share)
    ]
    for area in safe[: budget.EXPLORED_AREAS // areas]:
        groups[area] = _explored(search, area, groups[area], measures[area], rng)
    return _mixture(system, [(0.45, groups), (0.45, [whole])], emphasis)


def aim_at_row(policy: str, row: int, system: SampledNetwork, rng: np.random.Generator) -> Mixture:
    """At the deficits of one area, or of the system, whose row follows the areas'."""
    search, measure = Search(system), partial(deficit_of, system.transport, policy, row)
    if row == system.transport.areas:
        group = _tried(search, search.for_system(), measure, rng)[0]
    else:
        group = _tried(search, search.for_areas(policy)[row], measure, rng)[0]
        group = _explored(search, row, group, measure, rng) if len(group.share) else group
    return _mixture(system, [(0.9, [group])])


def aim_at_flows(system: SampledNetwork, _: np.random.Generator) -> Mixture:
    """Power flows when an area is short alone, and takes longer routes as ties fill."""
    search, transport = Search(system), system.transport
    areas = np.arange(transport.areas)
    alone = search.alone(areas, np.zeros(transport.areas))
    filling = search.alone(transport.head, system.full_limit)
    aims = [
        (0.25, [alone.chosen(areas == area) for area in areas]),
        (0.25, [filling.chosen(transport.head == area) for area in areas]),
        (0.2, search.for_areas("neighbours_first")),
    ]
    anywhere = _flattened(alone.rung, np.exp(-alone.rarity))
    each_area = [(share, list(map(_guessed, tilts))) for share, tilts in aims]
    return _mixture(system, [(0.2, [anywhere]), *each_area])


def usual_trials(aims: int) -> float:
    """About how many samples the trial runs take in all."""
    return _MOST_TRIAL_RUNS / 2 * aims * _LEAST_TRIALS


def _mixture(
    system: SampledNetwork, aims: list[tuple[float, list[_Group]]], emphasis: Floats | float = 1.0
) -> Mixture:
    """Each aim's share of the samples is split evenly between its groups."""
    parts = [(_PLAIN_SHARE, _evenly(system.no_tilts(1)))]
    for share, groups in aims:
        possible = [group for group in groups if len(group.share)]
        parts += [(share / len(possible), group) for group in possible]
    whole = _blended(*parts)
    return Mixture(system, whole.share, whole.rung, emphasis)


def _blended(*parts: tuple[float, _Group]) -> _Group:
    rung = np.hstack([group.rung for _, group in parts])
    share = np.concatenate([weight * group.share / group.share.sum() for weight, group in parts])
    rung, place = np.unique(rung, axis=1, return_inverse=True)
    share = steadied(np.bincount(place.ravel(), share))
    return _Group(rung, share / share.sum())


def _guessed(tilts: Tilts) -> _Group:
    best = tilts.likeliest(_TILTS_GUESSED)
    return _flattened(best.rung, np.exp(best.rarity[:1] - best.rarity))


class _Trial(NamedTuple):
    best: _Group  # the tilts that it drew by, in the shares that would have served best
    further: Integers  # tilts at the cases that carried most weight
    risk: float
    effective_cases: float


def _tried(
    search: Search, tilts: Tilts, measure: Callable[..., Floats], rng: np.random.Generator
) -> tuple[_Group, float]:
    """Trial runs, and the risk that they show. They go on while a few cases carry most weight."""
    group = guess = _guessed(tilts)
    risk = 0.0
    pool = tilts.likeliest(min(_TILTS_TRIED // search.transport.areas, _MOST_IN_A_GROUP)).rung
    for _ in range(_MOST_TRIAL_RUNS if pool.size else 0):
        tried = _blended((0.7, _evenly(pool)), (0.3, guess))
        size = max(_TRIALS_A_TILT * len(tried.share), _LEAST_TRIALS)
        if (trial := _trial(search, tried, size, measure, rng)) is None:
            break
        # A trial run can miss a way of running short altogether, so the first guess keeps a share.
        group, risk = _blended((0.8, trial.best), (0.2, guess)), trial.risk
        if trial.effective_cases > _GOOD_YIELD * size:
            break
        pool = np.hstack([trial.best.rung, trial.further])
    return group, risk


def _explored(
    search: Search,
    area: int,
    first: _Group,
    measure: Callable[..., Floats],
    rng: np.random.Generator,
) -> _Group:
    """More trial runs, with tilts varied at random, for a cause that the search has missed."""
    group, further = first, first.rung
    for run in range(_EXPLORING_RUNS + 1):
        parts = [(0.15, group), (0.1, _evenly(further))]
        if run < _EXPLORING_RUNS:
            parents = group.rung[:, draw_index(rng, np.cumsum(group.share), _VARIATIONS)]
            parts.append((0.75, _evenly(search.ladder.varied(parents, area, rng))))
        size = _EXPLORING_TRIALS if run < _EXPLORING_RUNS else _EXPLORING_TRIALS // 2
        if (trial := _trial(search, _blended(*parts), size, measure, rng)) is not None:
            group, further = _blended((0.7, trial.best), (0.3, group)), trial.further
    return group


def _evenly(rung: Integers) -> _Group:
    return _Group(rung, np.ones(rung.shape[1]))


def _trial(
    search: Search,
    tried: _Group,
    size: int,
    measure: Callable[..., Floats],
    rng: np.random.Generator,
) -> _Trial | None:
    """None if it sees no deficit."""
    rung, share = tried
    mixture = Mixture(search.system, share, rung)
    states = mixture.draw(rng, size, is_weighed=False)
    deficit = measure(states.net_load, states.limit, states.load)
    cases = SampledStates(*columns(deficit > 0, *states))
    if not len(cases.step):
        return None
    # Each tilt's part in drawing each case, and each case's part in the probability and energy.
    part, log_ratio = normalised(mixture.log_ratios(cases.tilted).T)
    weight, log_total = normalised(-log_ratio)
    energy = weight * deficit[deficit > 0]
    worth = (weight**2 + (energy / energy.sum()) ** 2) / 2
    best = _flattened(rung, share * _least_variance_factors(part.T, worth, share))
    heaviest = np.argsort(-steadied(worth), kind="stable")[:_TILTS_ADDED]
    drawn_by = rung[:, steadied(part[heaviest]).argmax(axis=1)]
    further = search.towards(SampledStates(*columns(heaviest, *cases)), drawn_by)
    return _Trial(best, further, float(np.exp(log_total)) / size, 1 / worth.sum())


def _least_variance_factors(part: Floats, worth: Floats, share: Floats) -> Floats:
    """What to multiply the shares by, to minimise Σ worth / (factors · part)."""
    factor = np.ones(len(part))
    for _ in range(30):
        factor = factor * np.sqrt(part @ (worth / np.maximum(factor @ part, 1e-100) ** 2) / share)
        factor /= factor @ share
    return factor


def _flattened(rung: Integers, likelihood: Floats) -> _Group:
    """Shares more even than the likelihoods, which are only estimates, without the least."""
    share = likelihood**0.6
    kept = share > 0.005 * share.max(initial=0.0)
    return _Group(rung[:, kept], share[kept] / share[kept].sum())
