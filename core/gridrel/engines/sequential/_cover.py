"""The MW of a loss that stores would cover in each step, if that loss lasted all day.

Outages mostly outlast a day's deficit, so a system with that many firm MW in each step is a close
copy of the real one. Its risk can be found exactly, since its steps no longer depend on each other.
"""

import numpy as np

from gridrel.arrays import Floats, Integers

# Stores are pooled by duration in at most so many groups.
_GROUPS = 3


def cover(spare: Floats, steps: Integers, window: range, power: Floats, energy: Floats) -> Floats:
    """At some `steps`, with the stores' energy spent over a window of steps about each.

    `energy` is in MW for a step. A window that ends at the step gives the steps that are short, as
    stores do not look ahead. One that reaches both ways gives the energy unserved.
    """
    total, hours = float(power.sum()), energy / power
    found = np.full(len(steps), total)
    relative = spare.take(steps + np.array(window)[:, None], mode="clip") - spare[steps]
    durations = np.unique(hours[hours < len(window)])
    if not len(durations):
        return found
    for longest in durations[np.unique(np.linspace(-1, -len(durations), _GROUPS).astype(int))]:
        # The longer stores run at full power, and the shorter ones meet the rest until empty.
        is_short = hours <= longest
        own, held = float(power[is_short].sum()), float(energy[is_short].sum())
        at = np.flatnonzero(_used(own, relative, own) > held)
        near = relative.take(at, axis=1)
        low, high = np.zeros(len(at)), np.full(len(at), own)
        for _ in range(6):
            middle = (low + high) / 2
            is_empty = _used(middle, near, own) > held
            low, high = np.where(is_empty, low, middle), np.where(is_empty, middle, high)
        found[at] = np.minimum(found[at], total - own + np.where(low > 0, (low + high) / 2, 0.0))
    return found


def _used(deficit: Floats | float, relative: Floats, power: float) -> Floats:
    return np.clip(deficit - relative, 0.0, power).sum(axis=0)
