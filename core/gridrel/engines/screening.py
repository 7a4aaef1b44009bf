"""The screen that every engine uses to skip the steps that hold no risk that matters.

For any tilt t > 0, P(X > 0) ≤ E[exp(t X)] and E[max(X, 0)] ≤ E[exp(t X)] / (e t). With X the load
less the supply, that mean is a product over the units, so it needs no capacity outage table.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.limits import MAX_MAGNITUDE


def tilts_for(sds: Sequence[float], count: int = 10, least: float = 0.5) -> Floats:
    """The bound is tightest at a few over the standard deviation. One must be above 0."""
    widest = max(sds)
    return np.geomspace(least / widest, 12 / min(sd for sd in sds if sd > widest / 30), count)


def chernoff(tilts: Iterable[float], cumulants: Iterable[Floats]) -> Floats:
    """Bounds on P(X > 0) and E[max(X, 0)], from log E[exp(tilt × X)] at each of the tilts."""
    probability, mean = np.zeros(1), np.log([1e3 * MAX_MAGNITUDE])
    for tilt, cumulant in zip(tilts, cumulants, strict=True):
        probability = np.minimum(probability, cumulant)
        mean = np.minimum(mean, cumulant - np.log(np.e * tilt))
    return np.exp([probability, mean])


def screened(
    work: Callable[[Integers], Iterable[tuple[Integers, Floats]]],
    bounds: Floats,
    share: Floats,
    tolerance: float = 1e-7,
    guess: float = 1.0,
    negligible: Floats | float = 0.0,
) -> Floats:
    """Results, with 0 in the columns (the last axis) that matter to no row's sum by `share`.

    `work` gives the results of the chosen columns, in parts. `bounds` are on the first rows. What
    is left out of a sum is at most `tolerance` of it, plus `negligible`. `guess` is at the sums,
    as a share of their bounds; a low one saves a second round.
    """
    results, left = np.zeros(0), bounds.reshape(-1, len(share)) * share
    wanted = _mattering(left, guess * tolerance * left.sum(axis=1) + negligible)
    wanted[share.argmax()] |= not wanted.any()
    while wanted.any():
        for chosen, found in work(np.flatnonzero(wanted)):
            results = results if results.size else np.zeros((*found.shape[:-1], len(share)))
            results[..., chosen] = found
        left[:, wanted] = 0.0
        wanted = _mattering(left, tolerance * (results @ share).ravel()[: len(left)] + negligible)
    return results


def _mattering(bounds: Floats, allowed: Floats) -> Flags:
    """The columns to work out, so that in each row the others add up to no more than is allowed."""
    wanted = np.zeros(bounds.shape[1], dtype=bool)
    for row, most in zip(bounds, allowed, strict=True):
        # By powers of two, which needs no sorting.
        size = np.where(row > 0, np.frexp(row)[1] + 1075, 0)
        wanted |= (np.cumsum(np.bincount(size, row)) > most)[size]
    return wanted


def log_mean_exp(exponent: Floats, probability: Floats) -> Floats:
    """log E[exp(exponent)], where the last axis runs over the states."""
    if exponent.shape[-1] == 1:
        return exponent[..., 0]
    exponent = np.where(probability > 0, exponent, -np.inf)
    top = exponent.max(axis=-1)
    scaled = np.exp(np.maximum(exponent - top[..., None], -700.0))
    return top + np.log(np.vecdot(scaled, probability))


def log_sum(one: Floats, other: Floats) -> Floats:
    """`np.logaddexp`, several times as quickly."""
    return np.maximum(one, other) + np.log1p(np.exp(-np.minimum(abs(one - other), 40.0)))
