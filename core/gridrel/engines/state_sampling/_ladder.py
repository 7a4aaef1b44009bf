"""What each rung's tilt does to each area, and tilts changed at random to look for other aims."""

import numpy as np

from gridrel import special
from gridrel.arrays import Floats, Integers
from gridrel.engines.state_sampling._importance_sampling import (
    RUNGS,
    ladder_of,
    normalised,
    random_cumulant,
)
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.system import neighbours_of, parents_from

# The areas and ties that one variation changes, on average.
_CHANGES = 3.0
# Each area is tried at tilts whose rarity is between these, or as near as it can come.
_RARITIES = (0.3, 18.0)


class Ladder:
    """Areas by rungs by the system's joint periods, for the random part of each net load.

    `cumulant` is log E[exp(tilt × that part)], and `mean` its mean under the tilt.
    """

    def __init__(self, system: SampledNetwork) -> None:
        self.system, self.tilt = system, ladder_of(system)
        steps = system.joint_period[0]
        shape = system.transport.areas, RUNGS, len(steps)
        self.cumulant, self.mean = np.zeros(shape), np.zeros(shape)
        for area, (rows, period) in enumerate(system.units):
            self.cumulant[area] = random_cumulant(system, area, self.tilt)[:, period[steps]]
            for row in rows:
                self.mean[area] -= row.at(period[steps]).tilted(self.tilt[:, None]).moments()[0]
        for random in system.random_terms:
            for rung, tilt in enumerate(self.tilt):
                share = normalised(random.log_weights(tilt))[0]
                self.mean[random.area, rung] += share @ (random.mean + tilt * random.sd**2)

    def joint_cumulant(self, rung: Integers) -> Floats:
        """Tilts by periods, from the rungs of areas by tilts."""
        total = np.zeros((rung.shape[1], self.cumulant.shape[2]))
        for cumulant, own in zip(self.cumulant, rung, strict=True):
            total += cumulant[own]
        return total

    def varied(self, rungs: Integers, area: int, rng: np.random.Generator) -> Integers:
        """Each column with a few areas and ties near `area` set anew, or left untilted.

        A safe area is short only when each of its sources fails it, and each can do so in several
        ways. The ways of combining those are too many to list.
        """
        transport, circuits = self.system.transport, self.system.circuits
        areas, varied, tilts = transport.areas, rungs.copy(), rungs.shape[1]
        hops = self._hops_from(area)
        rarity = (self.tilt[:, None] * self.mean - self.cumulant).max(axis=2)
        rows = np.flatnonzero(circuits.outage_rate)
        arc = circuits.arc[rows, circuits.capacity[rows].argmax(axis=1)]
        tie_hops = np.maximum(hops[transport.head[arc]], hops[transport.tail[arc]])
        nearness = 1 / np.maximum(np.append(hops, tie_hops), 1)
        chance = np.minimum(_CHANGES * nearness / nearness.sum(), 0.5)
        is_changed = rng.random((len(chance), tilts)) < chance[:, None]
        for own, by_rung, changed in zip(varied, rarity, is_changed[:areas], strict=False):
            by_rung = np.maximum.accumulate(by_rung)
            top = min(_RARITIES[1], 0.98 * by_rung[-1])
            wanted = rng.uniform(min(_RARITIES[0], top) ** 0.5, max(top, 0.0) ** 0.5, tilts) ** 2
            own[changed] = (np.searchsorted(by_rung, wanted) * (rng.random(tilts) < 0.65))[changed]
        for row, own_arc, changed in zip(rows, arc, is_changed[areas:], strict=True):
            shift = 1.0 - special.logit(circuits.outage_rate[row])
            out = np.searchsorted(self.tilt[:-1] * circuits.capacity[row].max(), shift)
            was_out = rungs[areas + circuits.arc[row]].max(axis=0) >= out - 2
            varied[np.ix_(areas + circuits.arc[row], changed)] = 0
            varied[areas + own_arc, changed & ~was_out] = out
        return varied

    def _hops_from(self, area: int) -> Floats:
        transport = self.system.transport
        pairs = zip(transport.tail.tolist(), transport.head.tolist(), strict=True)
        hops = np.full(transport.areas, np.inf)
        for other, parent in parents_from(area, neighbours_of(transport.areas, pairs)).items():
            hops[other] = 0 if parent < 0 else hops[parent] + 1
        return hops
