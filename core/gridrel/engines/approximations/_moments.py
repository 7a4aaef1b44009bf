"""The approximations `moments` and `pooled`, and the system's results for every approximation."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from gridrel.arrays import Floats
from gridrel.engines.approximations._normal import AsNormal
from gridrel.engines.areas import Limits, any_of
from gridrel.system import Pair, centre, islands, neighbours_of, parents_from


class Topology:
    """Areas, numbered from 0, and the limits between them."""

    def __init__(self, names: Sequence[str], limits: Limits) -> None:
        self.names, self.limits = names, limits
        self.pairs = list(limits)[::2]
        self.neighbours = neighbours_of(len(names), self.pairs)
        self.islands = islands(self.neighbours)

    def bounds(self, area: int, other: int) -> tuple[float, float]:
        """Of the imbalance that `area` can pass to `other`."""
        return -self.limits[area, other], self.limits[other, area]

    def total_bounds(self, area: int) -> tuple[float, float]:
        bounds = [self.bounds(area, other) for other in self.neighbours[area]]
        return sum(lower for lower, _ in bounds), sum(upper for _, upper in bounds)

    @cached_property
    def inward(self) -> list[Pair]:
        """The ties of a forest from child to parent, the deepest first."""
        trees = [
            parents_from(centre(island, self.neighbours), self.neighbours)
            for island in self.islands
        ]
        return [edge for tree in trees for edge in list(tree.items())[:0:-1]]

    def passing(
        self, own: Sequence[AsNormal], sent: dict[Pair, AsNormal]
    ) -> Iterator[tuple[Pair, AsNormal]]:
        """Each way along each tie of a forest, with its branch's sum. The caller fills `sent`."""
        for area, other in self.inward + [edge[::-1] for edge in self.inward[::-1]]:
            behind = (sent[sender, area] for sender in self.neighbours[area] if sender != other)
            yield (area, other), sum(behind, own[area])


def as_others(imbalance: AsNormal, policy: str) -> AsNormal:
    """An area's imbalance as it counts for another."""
    return imbalance.clip(-np.inf, 0.0) if policy == "priority" else imbalance


def inflow(branch: AsNormal, bounds: tuple[float, float], policy: str) -> AsNormal:
    """What reaches the area under study. Only under `shared` does it export while short."""
    return branch.clip(bounds[0], bounds[1] if policy == "shared" else 0.0)


def by_moments(topology: Topology, imbalance: AsNormal, policy: str) -> list[AsNormal]:
    """Each area's imbalance after help, on a forest."""
    own = [as_others(imbalance[area], policy) for area in range(len(topology.names))]
    for area, neighbours in enumerate(topology.neighbours):
        if len(neighbours) > 1:
            own[area] = own[area].clip(*topology.total_bounds(area))
    helped = [imbalance[area] for area in range(len(own))]
    sent: dict[Pair, AsNormal] = {}
    for edge, branch in topology.passing(own, sent):
        sent[edge] = branch.clip(*topology.bounds(*edge))
        helped[edge[1]] += inflow(branch, topology.bounds(*edge), policy)
    return helped


def by_pooling(topology: Topology, imbalance: AsNormal, policy: str) -> list[AsNormal]:
    helped = [imbalance[area] for area in range(len(topology.names))]
    for island in topology.islands:
        bounds = np.array([topology.total_bounds(area) for area in island]).T
        own = as_others(imbalance[island], policy).clip(*bounds[..., None])
        others = 1 - np.eye(len(island))
        merged = AsNormal(others @ own.mean, others @ own.variance)
        for at, area in enumerate(island):
            helped[area] += inflow(merged[at], (-bounds[1, at], -bounds[0, at]), policy)
    return helped


def system_on_forest(topology: Topology, imbalance: AsNormal) -> Floats:
    own = [imbalance[area] for area in range(len(topology.names))]
    return _system(own, topology.inward, topology.bounds)


def system_pooled(topology: Topology, imbalance: AsNormal) -> Floats:
    """As if all the ties of each island met at one point."""
    own = [imbalance[area] for area in range(len(topology.names))]
    edges = [(area, len(own) + at) for at, island in enumerate(topology.islands) for area in island]
    nothing = AsNormal(0 * own[0].mean, 0 * own[0].mean)
    return _system(
        own + [nothing] * len(topology.islands), edges, lambda area, _: topology.total_bounds(area)
    )


def _system(
    own: list[AsNormal], edges: list[Pair], bounds: Callable[[int, int], tuple[float, float]]
) -> Floats:
    """The overflows at the ties and the deficits at the roots: the chance of any, and their sum."""
    total, so_far_met = list(own), list(own)
    chances, means = [], []
    for area, parent in edges:
        lower, upper = bounds(area, parent)
        means.append(total[area].excess(upper)[1])
        chances.append(so_far_met[area].above(upper))
        total[parent] += total[area].clip(lower, upper)
        so_far_met[parent] += _without_overflow(so_far_met[area], lower, upper)
    for root in sorted(set(range(len(own))) - {area for area, _ in edges}):
        means.append(total[root].excess()[1])
        chances.append(so_far_met[root].above(0.0))
    return np.array([any_of(np.array(chances)), sum(means)])


def _without_overflow(branch: AsNormal, lower: float, upper: float) -> AsNormal:
    """The branch as clipped, given that it is not above `upper`."""
    inside = branch.truncate(lower, upper)
    met = 1 - branch.above(upper)
    share = np.clip(branch.between(lower, upper) / np.maximum(met, 1e-300), 0.0, 1.0)
    gap = inside.mean - lower
    mean = np.where(share == 1, inside.mean, lower + share * gap)
    return AsNormal(mean, share * (inside.variance + (1 - share) * gap**2))
