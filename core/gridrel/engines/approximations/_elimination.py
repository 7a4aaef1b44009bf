"""The approximation `elimination`: areas are taken out of the loops until a tree is left."""

from itertools import permutations

import numpy as np

from gridrel.arrays import Floats
from gridrel.engines.approximations._elimination_rules import Star, hand_over, outcomes_of
from gridrel.engines.approximations._equivalent_ties import equivalent_ties
from gridrel.engines.approximations._matched import matched
from gridrel.engines.approximations._moments import Topology, as_others
from gridrel.engines.approximations._normal import AsNormal
from gridrel.system import (
    Pair,
    neighbours_of,
    parents_from,
    path_between,
    spanning_forest,
)

LEVELLING_POINTS = 512


def removals(topology: Topology, target: int) -> list[tuple[int, list[int]]]:
    """The areas to take out for `target`, in order, each with its neighbours at the time.

    Ends of branches go first. Then goes the area on a loop with the fewest ties, and of those
    the last.
    """
    size = len(topology.names)
    joined = {
        area: set(topology.neighbours[area]) for area in parents_from(target, topology.neighbours)
    }
    order: list[tuple[int, list[int]]] = []
    while True:
        pairs = [(area, other) for area in joined for other in joined[area] if area < other]
        if len(pairs) < len(joined):
            return order
        choice = {area for area in joined if len(joined[area]) == 1 and target not in joined[area]}
        if not choice - {target}:
            kept, chords = spanning_forest(size, pairs)
            tree = neighbours_of(size, kept)
            choice = {area for chord in chords for area in path_between(*chord, tree)}
        area = min(choice - {target}, key=lambda area: (len(joined[area]), -area))
        neighbours = sorted(joined.pop(area))
        for other in neighbours:
            joined[other] = joined[other].union(neighbours) - {area, other}
        order.append((area, neighbours))


class Reduction:
    """The imbalances as joint normals, and the limits, while areas are taken out."""

    def __init__(self, topology: Topology, imbalance: AsNormal, target: int, policy: str) -> None:
        self.target, self.policy = target, policy
        others = as_others(imbalance, policy)
        self.mean, variance = others.mean.copy(), others.variance.copy()
        self.mean[target], variance[target] = imbalance.mean[target], imbalance.variance[target]
        size, cases = self.mean.shape
        self.covariance = np.zeros((size, size, cases))
        self.covariance[np.arange(size), np.arange(size)] = variance
        self.limits: dict[Pair, Floats] = {
            edge: np.full(cases, limit) for edge, limit in topology.limits.items()
        }

    def helped(self, order: list[tuple[int, list[int]]], rule: str) -> AsNormal:
        """The target's imbalance after help."""
        for area, neighbours in order:
            if len(neighbours) == 1:
                self._fold(area, neighbours[0])
            else:
                self._eliminate(area, neighbours, rule)
        joined = neighbours_of(len(self.mean), [pair for pair in self.limits if pair[0] < pair[1]])
        edges = list(parents_from(self.target, joined).items())[:0:-1]
        for area, _ in edges:
            if len(joined[area]) > 1:
                outward = sum(self.limits[area, other] for other in joined[area])
                self._clip(area, -outward, sum(self.limits[other, area] for other in joined[area]))
        for area, parent in edges:
            self._fold(area, parent)
        return self._spread(self.target)

    def _spread(self, area: int) -> AsNormal:
        return AsNormal(self.mean[area].copy(), np.maximum(self.covariance[area, area], 0.0))

    def _clip(self, area: int, lower: Floats | float, upper: Floats | float) -> None:
        before = self._spread(area)
        after = before.clip(lower, upper)
        self.covariance[area] *= before.between(lower, upper)
        self.covariance[:, area] = self.covariance[area]
        self.mean[area], self.covariance[area, area] = after.mean, after.variance

    def _fold(self, area: int, parent: int) -> None:
        outward, inward = self.limits.pop((area, parent)), self.limits.pop((parent, area))
        exports = parent != self.target or self.policy == "shared"
        self._clip(area, -outward, inward * exports)
        self.mean[parent] += self.mean[area]
        self.covariance[parent] += self.covariance[area]
        self.covariance[:, parent] += self.covariance[:, area]

    def _eliminate(self, area: int, neighbours: list[int], rule: str) -> None:
        members = [area, *neighbours]
        star = Star(
            self.mean[members].T,
            self.covariance[np.ix_(members, members)].transpose(2, 0, 1),
            np.array([self.limits.pop((other, area)) for other in neighbours]).T,
            np.array([self.limits.pop((area, other)) for other in neighbours]).T,
        )
        handed = hand_over(star, outcomes_of(star, rule, LEVELLING_POINTS))
        if rule == "matched" and len(neighbours) == 2:
            handed = matched(star, handed)
        with_others = np.einsum("cim,mac->iac", handed.slope, self.covariance[members])
        self.mean[neighbours] += handed.mean.T
        self.covariance[neighbours] += with_others
        self.covariance[:, neighbours] += with_others.swapaxes(0, 1)
        self.covariance[np.ix_(neighbours, neighbours)] += handed.covariance.transpose(1, 2, 0)
        ties = equivalent_ties(handed.sending, handed.receiving)
        for (row, start), (column, end) in permutations(enumerate(neighbours), 2):
            self.limits[start, end] = self.limits.get((start, end), 0.0) + ties[:, row, column]
