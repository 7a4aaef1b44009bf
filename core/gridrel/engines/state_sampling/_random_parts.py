"""What is drawn besides the units: loads, supplies given as a series, and circuits."""

from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.system import SEVEN_STEPS, Load, Network


class RandomTerm(NamedTuple):
    """A random part of an area's net load: a mixture of normals, times `scale` in each step."""

    area: int
    is_load: bool
    mean: Floats
    sd: Floats
    probability: Floats
    scale: Floats

    def draw(self, rng: np.random.Generator, size: int, tilt: float = 0.0) -> Floats:
        """Values before scaling, with each made more likely by exp(tilt × value)."""
        part: Integers | int = 0
        if len(self.mean) > 1:
            exponent = self.log_weights(tilt)
            part = draw_index(rng, np.cumsum(np.exp(exponent - exponent.max())), size)
        sd = self.sd[part]
        return self.mean[part] + sd * (tilt * sd + rng.standard_normal(size))

    def log_weights(self, tilt: float) -> Floats:
        return np.log(self.probability) + tilt * self.mean + (tilt * self.sd) ** 2 / 2


class ChangingCircuits(NamedTuple):
    """Rows of identical circuits that can fail or follow a profile, the latter first.

    `arc` and `capacity` hold both directions.
    """

    arc: Integers
    capacity: Floats
    outage_rate: Floats
    count: Integers  # type: ignore[assignment]
    share: Floats  # of the limits: the rows with a profile, by steps


def draw_index(rng: np.random.Generator, cumulative: Floats, size: int) -> Integers:
    return np.searchsorted(cumulative[:-1], rng.random(size) * cumulative[-1], side="right")


def split_load(area: int, load: Load, step: Integers) -> tuple[Floats, list[RandomTerm]]:
    """A load as its level in these steps, and its random part if it has one."""
    level, one = load.level, np.ones(1)
    sd = np.zeros(len(level)) if load.sd is None else load.sd
    mixture = np.zeros(1), one, one
    if load.is_chronological and load.error_steps > 1:
        level, sd = level[3::7], level[4::7] - level[3::7]
        mixture = np.arange(-3.0, 4.0), np.zeros(7), SEVEN_STEPS
    elif load.probability is not None and len(level) > 1:
        return 0.0 * step, [RandomTerm(area, True, level, sd, load.probability, one[step])]
    top = sd.max()
    if top == 0:
        return level[step], []
    mean, spread, chance = mixture
    return level[step], [RandomTerm(area, True, mean * top, spread * top, chance, sd[step] / top)]


def split_ties(network: Network, step: Integers) -> tuple[Floats, ChangingCircuits]:
    """Each arc's limit over the circuits that never change, and the other circuits."""
    ties, corridors = network.ties, network.corridors
    rows, arcs = [], []
    for number, (pair, members) in enumerate(corridors.items()):
        both = [number, number + len(corridors)]
        rows += members
        arcs += [both if network.tie_start[row] == pair[0] else both[::-1] for row in members]
    arc = np.array(arcs, dtype=np.int64).reshape(-1, 2)
    capacity = np.column_stack([ties.capacity[rows], ties.reverse_capacity[rows]])
    rate, count = ties.outage_rate[rows], ties.count[rows]
    profiles = [ties.share_by_step[row] if ties.share_by_step else None for row in rows]
    is_fixed = np.array([profile is None for profile in profiles], dtype=bool)
    firm = (capacity * (count * (is_fixed & (rate == 0)))[:, None]).ravel()
    firm_limit = np.bincount(arc.ravel(), firm, 2 * len(corridors)).astype(np.float64)
    kept = np.append(np.flatnonzero(~is_fixed), np.flatnonzero(is_fixed & (rate > 0)))
    share = np.array([profile[step] for profile in profiles if profile is not None]).reshape(
        -1, len(step)
    )
    return firm_limit, ChangingCircuits(arc[kept], capacity[kept], rate[kept], count[kept], share)
