"""Test systems of one area, and their deficits by plain enumeration."""

import itertools

import numpy as np
from scipy import special

from gridrel import Fleet
from gridrel_workbooks.datasets import rts79, small_fleets

T1, T2 = small_fleets.EQUAL_UNITS, small_fleets.MIXED_UNITS
RTS_LOAD = rts79.hourly_load()
RTS_HOURS = [[mw] for mw in RTS_LOAD.tolist()]


def fleet_of(rows):
    header, *body = rows
    return Fleet(**dict(zip(header, zip(*body, strict=True), strict=True)))


def states(units):
    """Every combination of (capacity, outage rate) units: available MW and probability."""
    found = {0.0: 1.0}
    for capacity, rate in units:
        before, found = found, {}
        for (mw, chance), (more, share) in itertools.product(
            before.items(), [(0.0, rate), (capacity, 1 - rate)]
        ):
            found[mw + more] = found.get(mw + more, 0.0) + chance * share
    return np.array(list(found)), np.array(list(found.values()))


def deficits(value, probability, load, sd=0.0):
    """P, E[D] and E[D²] at each load, summed over every state."""
    gap = np.subtract.outer(np.atleast_1d(load), value)
    if not np.any(sd):
        return [((gap > 1e-9) * gap**power) @ probability for power in range(3)]
    sd = np.reshape(sd, (-1, 1))
    short, density = special.ndtr(gap / sd), np.exp(-0.5 * (gap / sd) ** 2) / np.sqrt(2 * np.pi)
    moments = [short, gap * short + sd * density, (gap**2 + sd**2) * short + gap * sd * density]
    return [moment @ probability for moment in moments]
