"""What a normal spread of the load adds to the deficit, without summing every state every step.

Only states within reach of a load feel its spread. Where those are many, part of the load's
variance is first moved onto the supply, which then is smooth enough for a coarse grid to hold
it to the last digit. All weights stay positive, so the tails keep their digits too.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridrel import special
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.diagnostics import Option
from gridrel.distributions import Term, density, tail_excess
from gridrel.limits import MAX_NORMAL_TERMS, check_size

# A function of (state - load) / sd, and of sd.
Kernel = Callable[[Floats, Floats], Floats]

# In standard deviations: beyond the first the normal's tail is lost beside 1, and beyond the
# second it underflows.
_NEAR, _FAR = 10.0, 39.0
# A spread of at least s gives up a variance of s² / 2. The trapezoid rule on a grid of 5 s / 16
# then has a relative error of 2 exp(-2 π² (8 / 5)²), which is 2e-22.
BLUR_SD, _GRID_STEP = math.sqrt(0.5), 5 / 16
_BLUR_REACH = math.ceil(_FAR * BLUR_SD / _GRID_STEP)
BLUR_WIDTH = 2 * _BLUR_REACH + 1
_BLOCK_SIZE = 2**14
_FIX = "use ", Option("grid_step"), ", or fewer steps"


def blurred(term: Term, least_sd: float) -> Term | None:
    """The term plus a normal of sd `BLUR_SD * least_sd`; None if that saves too few states."""
    step = _GRID_STEP * least_sd
    position = term.value / step
    nearest = np.rint(position)
    ticks, first = np.unique(nearest, return_index=True)
    places = np.append(0, np.cumsum(np.minimum(np.diff(ticks), BLUR_WIDTH))).astype(np.int64)
    size = int(places[-1]) + BLUR_WIDTH
    if 2 * size > len(position):
        return None
    value, weights = np.empty(size), np.zeros((len(term.weights), size))
    remainder, scale = position - nearest, _GRID_STEP / BLUR_SD
    for offset in range(-_BLUR_REACH, _BLUR_REACH + 1):
        at = places + offset + _BLUR_REACH
        value[at] = (ticks + offset) * step
        share = density((offset - remainder) * scale)
        weights[:, at] += np.add.reduceat(term.weights * share, first, axis=1)
    return Term(value, weights * scale)


def within_reach(
    value: Floats, load: Floats, sd: Floats, short: Floats
) -> tuple[Integers, Integers]:
    """The first state that matters to each load, and how many do.

    `short` is the deficit probability with no spread: the rarer, the further up the reach.
    """
    reach = np.minimum(np.sqrt(_NEAR**2 - 2 * np.log(np.maximum(short, 1e-308))), _FAR)
    first = np.searchsorted(value, load - _NEAR * sd)
    return first, np.searchsorted(value, load + reach * sd, side="right") - first


def sum_within_reach(
    value: Floats, weight: Floats, load: Floats, sd: Floats, short: Floats, kernel: Kernel
) -> Floats:
    """Σ weight × kernel over the states, for each load."""
    first, count = within_reach(value, load, sd, short)
    check_size(count.sum(), MAX_NORMAL_TERMS, "load_sd", "pairs of a step and a state", _FIX)
    total = np.zeros(len(load))
    order = np.argsort(-count, kind="stable")[: np.count_nonzero(count)]
    done = 0
    while done < len(order):
        width = int(count[order[done]])
        rows = order[done : done + _BLOCK_SIZE // width + 1]
        start = np.minimum(first[rows], len(value) - width)
        spread = sd[rows, None]
        with np.errstate(over="ignore"):
            z = (sliding_window_view(value, width)[start] - load[rows, None]) / spread
        terms = kernel(np.clip(z, -_FAR, _FAR), spread)
        total[rows] = np.einsum("ij,ij->i", terms, sliding_window_view(weight, width)[start])
        done += len(rows)
    return total


def weight_above(value: Floats, load: Floats, sd: Floats, weight: Floats) -> Floats:
    """For each of some ascending states, Σ weight × P(load > state) over the loads."""
    certain = sd == 0
    below = np.searchsorted(value, load[certain] - NOISE * max(abs(value[-1]), 1.0))
    total = np.bincount(below, weight[certain], len(value) + 1)[:0:-1].cumsum()[::-1]
    load, sd, weight = load[~certain], sd[~certain], weight[~certain]
    if not len(load):
        return total
    step = _GRID_STEP * sd.min()
    if np.ptp(value) / step + BLUR_WIDTH > len(value) / 2:
        return total + _summed_above(value, load, sd, weight)
    # As in `blurred`, but the other way round: from the coarse grid to the states.
    position = (value - value[0]) / step
    nearest, scale = np.rint(position).astype(np.int64), _GRID_STEP / BLUR_SD
    grid = value[0] + step * np.arange(-_BLUR_REACH, nearest[-1] + _BLUR_REACH + 1)
    on_grid = _summed_above(grid, load, np.sqrt(sd**2 - (BLUR_SD * sd.min()) ** 2), weight)
    for offset in range(-_BLUR_REACH, _BLUR_REACH + 1):
        share = scale * density((nearest + offset - position) * scale)
        total = total + share * on_grid[nearest + offset + _BLUR_REACH]
    return total


def _summed_above(value: Floats, load: Floats, sd: Floats, weight: Floats) -> Floats:
    check_size(len(value) * len(load), MAX_NORMAL_TERMS, "load_sd", "pairs to sum", _FIX)
    total, count = np.zeros(len(value)), _BLOCK_SIZE // len(value) + 1
    for first in range(0, len(load), count):
        rows = slice(first, first + count)
        total += weight[rows] @ special.ndtr(deviations(load[rows, None] - value, sd[rows, None]))
    return total


def deviations(gap: Floats, sd: Floats) -> Floats:
    """gap / sd, held where the normal's tail underflows. `sd` may be 0."""
    return np.clip(gap / np.maximum(sd, 1e-200), -_FAR, _FAR)


def added_probability(z: Floats, sd: Floats) -> Floats:
    """What the spread adds to one state's deficit probability; the next two, to its moments."""
    return np.copysign(special.ndtr(-np.abs(z)), z)


def added_mean(z: Floats, sd: Floats) -> Floats:
    distance = np.abs(z)
    mills = special.erfcx(distance * math.sqrt(0.5)) * math.sqrt(math.pi / 2)
    return sd * density(z) * (1 - distance * mills)


def added_square(z: Floats, sd: Floats) -> Floats:
    """Apart from the sd² that every state below the load gains."""
    mills, _, second = tail_excess(np.abs(z))
    return sd * sd * np.copysign(density(z) * mills * second, z)
