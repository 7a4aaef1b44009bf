"""The least total deficit on a network, for many states at once.

Arrays have a column for each state. `net_load` has a row for each area: its load less its supply.
`limit` has a row for each arc: first each pair of areas as given, then each the other way.
scipy's maximum flow takes one state at a time, and only whole numbers of 32 bits.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from gridrel.arrays import NOISE, Flags, Floats, Integers
from gridrel.system import Network, Pair, installed_capacity

# Up to this many areas, trying every set of them is quicker than routing the power.
_MOST_FOR_CUTS = 6
_UNREACHED = 1000
_CHUNK_CELLS = 2**19


class Transport:
    """Areas and the arcs between them. MW within `noise` of 0 count as none."""

    def __init__(self, areas: int, pairs: Sequence[Pair], noise: float) -> None:
        first, second = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        self.areas = areas
        self.noise = noise
        self.tail = np.concatenate([first, second])
        self.head = np.concatenate([second, first])
        self.arcs = len(self.tail)
        self.reverse = np.roll(np.arange(self.arcs), len(pairs))
        self.rounds = [np.concatenate([arcs, self.reverse[arcs]]) for arcs in _matchings(pairs)]
        # A round lists its pairs one way and then the other, so each area appears once.
        self._other_way = [np.roll(np.arange(len(arcs)), len(arcs) // 2) for arcs in self.rounds]
        self._cuts = self._every_cut() if areas <= _MOST_FOR_CUTS else None

    @staticmethod
    def of(network: Network) -> "Transport":
        size = sum(abs(installed_capacity(supply)) for supply in network.supply)
        for load in network.loads.load:
            size += np.abs(load.level).max() + (0.0 if load.sd is None else load.sd.max())
        return Transport(len(network.area), list(network.corridors), NOISE * max(float(size), 1.0))

    @property
    def size(self) -> float:
        """MW that no net load exceeds by much."""
        return self.noise / NOISE

    @property
    def seconds_a_state(self) -> float:
        """The nominal cost of `least_deficit` for one more state."""
        if self._cuts is not None:
            return 2e-8 + 1e-9 * self._cuts.size
        return 1e-7 * (self.areas + self.arcs)

    @property
    def seconds_a_call(self) -> float:
        """Its nominal cost however few the states."""
        return 1e-5 if self._cuts is not None else 1e-4 * (1 + len(self.rounds))

    def chunks(self, states: int) -> Iterator[slice]:
        """Runs of states few enough to work on together."""
        size = max(_CHUNK_CELLS // (self.areas + self.arcs + 16), 64)
        return (slice(start, start + size) for start in range(0, states, size))

    def least_deficit(self, net_load: Floats, limit: Floats) -> Floats:
        """The maximum, over sets of areas, of their net load less the capacity into them."""
        if self._cuts is None:
            return self.unmet(self.settle(net_load, limit)[0])
        total = _by_cut(self._cuts, net_load, limit).max(axis=0)
        return total * (total > self.noise)

    def bottleneck(self, net_load: Floats, limit: Floats) -> tuple[Floats, Flags]:
        """The least deficit and, where there is one, a set of areas that has all of it.

        Every arc into that set is full, and none out of it is used.
        """
        if self._cuts is None:
            left, _, cut_off = self.settle(net_load, limit)
            return self.unmet(left), cut_off
        by_cut = _by_cut(self._cuts, net_load, limit)
        total = by_cut.max(axis=0)
        return total * (total > self.noise), self._cuts.T[: self.areas, by_cut.argmax(axis=0)] > 0

    def inflow(self, flow: Floats) -> Floats:
        """What each area gains by these MW on the arcs."""
        gain = np.zeros((self.areas, flow.shape[1]))
        for arcs in self.rounds:
            gain[self.head[arcs]] += flow[arcs] - flow[self.reverse[arcs]]
        return gain

    def unmet(self, net_load: Floats) -> Floats:
        return (net_load * (net_load > self.noise)).sum(axis=0)

    def settle(self, net_load: Floats, limit: Floats) -> tuple[Floats, Floats, Flags]:
        """Push and relabel: hand each net load toward the nearest surplus until none is in reach.

        Gives the net load left, which may have moved between short areas, the room left on each
        arc, and the areas that no surplus reaches.
        """
        net_load, room = net_load.copy(), limit.copy()
        cut_off = np.zeros(net_load.shape, dtype=bool)
        states = np.arange(net_load.shape[1])
        open_net_load, open_room = net_load, room
        while len(states):
            hops = self._hops_from_surplus(open_net_load, open_room)
            reached = hops < _UNREACHED
            going = ((open_net_load > self.noise) & reached).any(axis=0)
            if not going.all():
                done = states[~going]
                net_load[:, done], room[:, done] = open_net_load[:, ~going], open_room[:, ~going]
                cut_off[:, done] = ~reached[:, ~going]
                states = states[going]
                open_net_load, open_room, hops = columns(going, open_net_load, open_room, hops)
            self._push(open_net_load, open_room, hops)
        return net_load, room, cut_off

    def _hops_from_surplus(self, net_load: Floats, room: Floats) -> NDArray[np.int16]:
        hops = (net_load >= -self.noise) * np.int16(_UNREACHED)
        length = (room <= self.noise) * np.int16(_UNREACHED) + np.int16(1)
        while True:
            before = hops.copy()
            for arcs in self.rounds:
                head = self.head[arcs]
                hops[head] = np.minimum(hops[head], hops[self.tail[arcs]] + length[arcs])
            if np.array_equal(hops, before):
                return hops

    def _push(self, net_load: Floats, room: Floats, hops: NDArray[np.int16]) -> None:
        for arcs, other in zip(self.rounds, self._other_way, strict=True):
            ends = self.head[arcs]
            here, far, free = net_load[ends], hops[ends], room[arcs]
            amount = np.maximum(np.minimum(here, free), 0.0)
            amount *= far[other] < far
            amount -= amount[other]
            net_load[ends] = here - amount
            room[arcs] = free - amount

    def _every_cut(self) -> Floats:
        inside = (np.arange(2**self.areas)[:, None] >> np.arange(self.areas)) % 2 == 1
        return np.hstack([inside, -1.0 * (inside[:, self.head] & ~inside[:, self.tail])])


def columns(chosen: Flags | np.bool_ | Integers, *arrays: Floats) -> list[Floats]:
    """The chosen states of each array. Plain indexing would leave the rows scattered in memory."""
    chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    return [array.take(chosen, axis=-1) for array in arrays]


def _by_cut(cuts: Floats, net_load: Floats, limit: Floats) -> Floats:
    # Not a matrix product: BLAS may round differently with another number of threads.
    return np.einsum("sk,kn->sn", cuts, np.concatenate([net_load, limit]))


def _matchings(pairs: Sequence[Pair]) -> list[Integers]:
    """The pairs in groups that share no area, so that a group can be worked on at once."""
    groups: list[tuple[set[int], list[int]]] = []
    for number, pair in enumerate(pairs):
        group = next((group for group in groups if group[0].isdisjoint(pair)), None)
        if group is None:
            groups.append(group := (set(), []))
        group[0].update(pair)
        group[1].append(number)
    return [np.array(numbers) for _, numbers in groups]
