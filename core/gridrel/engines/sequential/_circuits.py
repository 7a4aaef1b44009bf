"""The ties as rows of circuits, and the limits that those in service give."""

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.engines.sequential._outage_intervals import OutageIntervals
from gridrel.engines.sequential._outages import Outages
from gridrel.engines.sequential._streams import keys_of, members
from gridrel.system import IN_SERVICE, Network, distinct_profiles, name_key


class Circuits:
    """The rows that can carry power, of which the first `failing` can fail."""

    def __init__(self, network: Network, steps: int) -> None:
        ties, corridors = network.ties, network.corridors
        described = [
            (row, number, layer, network.tie_start[row] == pair[0])
            for number, (pair, rows) in enumerate(corridors.items())
            for layer, row in enumerate(rows)
        ]
        described.sort(key=lambda entry: ties.outage_rate[entry[0]] == 0)
        rows, corridor, layer, is_forward = np.array(described, dtype=np.int64).reshape(-1, 4).T
        ties = ties.select(rows)
        both_ways = np.array([ties.capacity, ties.reverse_capacity])
        shares, self.profile = distinct_profiles(ties.share_by_step or (None,) * len(rows))
        # A row has one stream whichever way round it is written, and whatever its limits.
        starts, ends = (list(map(name_key, names)) for names in (ties.from_, ties.to))
        named = [
            name.partition(IN_SERVICE)[0] for name in ties.capacity_profile or [""] * len(rows)
        ]
        keys = keys_of(
            keys_of(starts, ends) + keys_of(ends, starts), ties.outage_rate, ties.mttr, named
        )
        by_size = np.unique(-np.sum(both_ways, axis=0), return_inverse=True)[1].astype(np.uint64)
        row, key = members(keys, ties.count * (ties.outage_rate > 0), by_size)
        self.capacity = np.where(is_forward, both_ways, both_ways[::-1])  # both ways by rows
        self.count, self.failing = ties.count, int(np.count_nonzero(ties.outage_rate))
        self.corridor, self.corridors = corridor, len(corridors)
        # No two rows of a layer share a corridor.
        self.layers = [np.flatnonzero(layer == number) for number in np.unique(layer)]
        self.shares = np.reshape([np.broadcast_to(share, steps) for share in shares], (-1, steps))
        self.outages = Outages.steady(key, ties.outage_rate[row], ties.mttr[row])
        self.member_row = row

    def losses(self, intervals: OutageIntervals) -> OutageIntervals:
        """The circuits that rows lose, from their members' outages."""
        return intervals._replace(
            row=self.member_row[intervals.row], size=intervals.size.astype(np.int16)
        )

    def limits(self, out: Integers, shares: Floats) -> Floats:
        """Arcs by states, from the circuits out in each failing row and each profile's share."""
        in_service = self.count[:, None] + np.zeros(out.shape[1])
        # A bound may count two outages of one circuit.
        in_service[: self.failing] = np.maximum(in_service[: self.failing] - out, 0.0)
        if len(shares):
            in_service[self.profile >= 0] *= shares[self.profile[self.profile >= 0]]
        limit = np.zeros((2, self.corridors, out.shape[1]))
        for rows in self.layers:
            limit[:, self.corridor[rows]] += self.capacity[:, rows, None] * in_service[rows]
        return limit.reshape(2 * self.corridors, out.shape[1])
