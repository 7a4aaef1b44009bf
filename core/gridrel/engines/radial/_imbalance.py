"""Sums and clips of imbalances, for a batch of cases.

Only the upper part of a distribution is stored. The rest of its probability lies "far below",
until a clip puts it on the lower bound. Dropping a strand thus lowers it, and so changes a
result only if a deficit could still come of it. `PruningBounds` bounds that chance.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridrel import special
from gridrel.arrays import Floats, Integers
from gridrel.engines.areas import InterfaceStates
from gridrel.engines.radial._clipping import Bounds
from gridrel.engines.radial._kernel import Kernel, convolution_cost
from gridrel.engines.radial._shifted_lattice import (
    NONE,
    Strands,
    merged_atoms,
    merged_runs,
    pairs,
)

# A normal's lower tail beyond this counts as far below, which alters no result by 1e-10 of itself.
_LOWER_REACH = 6.5
_FARTHEST_REACH = 38.0


class Imbalance(NamedTuple):
    """`total` is each case's probability: under 1 where some has been set aside as a deficit."""

    atoms: Strands
    runs: Strands
    total: Floats


class Excess(NamedTuple):
    """The probability of passing a bound and the mean amount by which, in each case."""

    probability: Floats
    mean: Floats


@dataclass
class CaseBatch(Bounds):
    """The arithmetic for some cases. A `bound_factor` is cases by tilts."""

    chosen: Integers  # their numbers
    kernels: dict[int, Kernel]  # of their areas
    tilts: Floats
    negligible: Floats  # for each row of the result, a probability over the period

    def load(
        self, level: Floats, sd: Floats, chance: Floats, lower: Floats | None = None
    ) -> Imbalance:
        """From a row of possible levels, each perhaps with a normal error, for each case.

        With `lower`, only the values above each level's own.
        """
        self.ledger.allocate(level.size, 1)
        case = np.arange(self.size).repeat(level.shape[1])
        levels = Strands(case, level.ravel(), chance.reshape(-1, 1))
        normal = sd.ravel() > 0
        runs = self._normals(levels.take(normal), sd.ravel()[normal]) if normal.any() else NONE
        is_atom = ~normal
        if lower is not None:
            is_atom &= (level > lower + self.lattice.noise).ravel()
            inside = self.share_above(runs, lower.ravel()[normal], 0, runs.width)
            runs = Strands(runs.case, runs.origin, runs.weights * inside)
        return self._gathered([levels.take(is_atom)], [runs], np.ones(self.size))

    def add(self, first: Imbalance, second: Imbalance, bound_factor: Floats) -> Imbalance:
        runs = [
            self._sums(first.runs, second.runs, bound_factor),
            *self._shifted(first, second, bound_factor),
        ]
        atoms = self._sums(first.atoms, second.atoms, bound_factor)
        return self._gathered([atoms], runs, first.total * second.total)

    def deficit_of_sum(
        self, first: Imbalance, second: Imbalance, kernel: Kernel, bound_factor: Floats
    ) -> Excess:
        """The same as `deficit` of the sum, but sooner, since the sum is never laid out."""
        if self.lattice.smooth:
            return self.deficit(self.add(first, second, bound_factor), kernel)
        atoms = self._sums(first.atoms, second.atoms, bound_factor)
        total = np.array(self.deficit(Imbalance(atoms, NONE, first.total), kernel))
        for runs in self._shifted(first, second, bound_factor):
            total += self.deficit(Imbalance(NONE, runs, first.total), kernel)
        one, other = sorted([first.runs, second.runs], key=len)
        left, right = self._pairs(one, other, bound_factor)
        if len(left):
            total += self.by_cases(
                one.case[left], self._pairs_above(one, other, left, right, kernel)
            )
        return Excess(*total)

    def deficit(self, demand: Imbalance, kernel: Kernel, bound: float = 0.0) -> Excess:
        """How often, and by how much, `demand` less the supply is above `bound`."""
        atoms, runs = demand.atoms, demand.runs
        results = np.array(kernel.states.above(bound - atoms.origin, self.lattice.noise))
        total = self.by_cases(atoms.case, results * atoms.weights[:, 0])
        if len(runs):
            total += self.by_cases(runs.case, self.runs_above(runs, kernel, bound))
        return Excess(*total)

    def less_supply(
        self,
        demand: Imbalance,
        kernel: Kernel,
        lower: float,
        upper: float,
        bound_factor: Floats | None,
    ) -> tuple[Imbalance, Excess]:
        """The part of `demand` less the supply that lies up to `upper`, and the excess over it.

        It is kept in detail only above `lower`, and only where `bound_factor` says that it matters.
        """
        if self.lattice.smooth and not kernel.is_sparse:
            runs = merged_runs([demand.runs, demand.atoms], self.lattice, self.ledger)
            demand = Imbalance(NONE, runs, demand.total)
        excess = self.deficit(demand, kernel, upper)
        atoms, runs = self._kept(demand.atoms, bound_factor), self._kept(demand.runs, bound_factor)
        windows = [self.window(runs, kernel, lower, upper)]
        if kernel.is_sparse:
            atoms = self.states_between(atoms, kernel, lower, upper)
        else:
            windows.append(self.window(atoms, kernel, lower, upper))
            atoms = NONE
        return self._gathered([atoms], windows, demand.total - excess.probability), excess

    def clip(
        self, part: Imbalance, tie: InterfaceStates, top: Floats | None
    ) -> tuple[Imbalance, Excess]:
        """`part` as seen across a tie, and what overflows the tie.

        `top` is further probability that lies above every limit. It and the overflow go on the
        inward limit; with None, the overflow is set aside.
        """
        atoms: list[Strands] = []
        runs: list[Strands] = []
        excess, total = np.zeros((2, self.size)), np.zeros(self.size)
        every = np.arange(self.size)
        for outward, inward, chance in zip(*tie, strict=True):
            own, over = self.atoms_between(part.atoms, -outward, inward)
            inner, more = self.runs_between(part.runs, -outward, inward)
            over += more
            floor = part.total - over[0] - own.mass(self.size) - inner.mass(self.size)
            floor[floor < 1e-15 * part.total] = 0.0
            atoms += [
                Strands(own.case, own.origin, own.weights * chance),
                Strands(every, np.full(self.size, -outward), chance * floor[:, None]),
            ]
            if top is not None:
                ceiling = chance * (over[0] + top)[:, None]
                atoms.append(Strands(every, np.full(self.size, inward), ceiling))
            if chance < 1:
                inner = Strands(inner.case, inner.origin, inner.weights * chance)
            # Merged as they come, since ties may have many states.
            runs = [merged_runs([*runs, inner], self.lattice, self.ledger)]
            excess += chance * over
            total += chance * (part.total - over[0] if top is None else part.total + top)
        return self._gathered(atoms, runs, np.maximum(total, 0.0)), Excess(*excess)

    def _gathered(self, atoms: list[Strands], runs: list[Strands], total: Floats) -> Imbalance:
        points = merged_atoms(atoms, self.lattice)
        if len(points) > self.lattice.most_atoms * self.size:
            points, runs = NONE, [*runs, points]
        return Imbalance(points, merged_runs(runs, self.lattice, self.ledger), total)

    def _normals(self, levels: Strands, sd: Floats) -> Strands:
        step = self.lattice.step
        # A normal narrower than a cell would move to the cell's middle; widened, it keeps its mean.
        sd = np.maximum(sd, step)
        reach = min(max(-special.ndtri(self.negligible.min()), _LOWER_REACH), _FARTHEST_REACH)
        self.ledger.left_out += 1.0
        width = np.ceil((_LOWER_REACH + reach) * sd.max() / step) + 1
        self.ledger.allocate(len(levels), 6 * width)
        start = np.floor((levels.origin - _LOWER_REACH * sd) / step) * step
        edges = (start - levels.origin)[:, None] + step * np.arange(width + 1)
        beyond = special.ndtr(-edges / sd[:, None])
        return Strands(levels.case, start + step / 2, levels.weights * np.abs(np.diff(beyond)))

    def _shifted(self, first: Imbalance, second: Imbalance, bound_factor: Floats) -> list[Strands]:
        """The runs of each, plus the atoms of the other."""
        shifted = []
        for runs, atoms in [(first.runs, second.atoms), (second.runs, first.atoms)]:
            if len(runs) and len(atoms) > 8 * self.size:
                atoms = merged_runs([atoms], self.lattice, self.ledger)
            shifted.append(self._sums(runs, atoms, bound_factor))
        return shifted

    def _pairs(
        self, first: Strands, second: Strands, bound_factor: Floats
    ) -> tuple[Integers, Integers]:
        if not len(first) or not len(second):
            return NONE.case, NONE.case
        left, right = pairs(first, second, self.ledger)
        moments = self._moments(first)[left] + self._moments(second)[right]
        kept = self._matters(moments + bound_factor[first.case[left]])
        return left[kept], right[kept]

    def _pairs_above(
        self, one: Strands, other: Strands, left: Integers, right: Integers, kernel: Kernel
    ) -> Floats:
        """The excess over 0 of pairs of runs less the supply. Each of `one` meets it once."""
        self.ledger.allocate(1, kernel.length)
        origin = one.origin[left] + other.origin[right] + kernel.points.value[0]
        first = self.first_above(origin, 0.0)
        mass, moment = kernel.beyond_pairs(
            one.weights, other.weights, left, right, first.astype(np.int64), self.ledger
        )
        return np.array([mass, moment + mass * (origin + first * self.lattice.step)])

    def _sums(self, first: Strands, second: Strands, bound_factor: Floats) -> Strands:
        left, right = self._pairs(first, second, bound_factor)
        if not len(left):
            return NONE
        width = first.width + second.width - 1
        self.ledger.allocate(len(left), width)
        if second.width == 1:
            weights = first.weights[left]
            weights *= second.weights[right]
        else:
            self.ledger.spend(convolution_cost(len(left), first.width, second.width))
            weights = np.empty((len(left), width))
            for row, (one, other) in enumerate(zip(left.tolist(), right.tolist(), strict=True)):
                weights[row] = np.convolve(first.weights[one], second.weights[other])
        return Strands(first.case[left], first.origin[left] + second.origin[right], weights)

    def _kept(self, strands: Strands, bound_factor: Floats | None) -> Strands:
        if bound_factor is None or not len(strands):
            return strands
        return strands.take(self._matters(self._moments(strands) + bound_factor[strands.case]))

    def _matters(self, log_bounds: Floats) -> Floats:
        least = log_bounds.min(axis=1)
        self.ledger.left_out += float(np.exp(least[least <= 0]).sum())
        return least > 0

    def _moments(self, strands: Strands) -> Floats:
        """log E[exp(tilt × value)] over each strand, or a little more."""
        if strands.width == 1:
            return np.log(strands.weights + 1e-305) + strands.origin[:, None] * self.tilts
        top = strands.origin + self.lattice.step * (strands.width - 1)
        scaled = strands.weights @ _decay(strands.width, self.lattice.step, tuple(self.tilts))
        return np.log(scaled + 1e-305) + top[:, None] * self.tilts


@lru_cache(maxsize=8)
def _decay(width: int, step: float, tilts: tuple[float, ...]) -> Floats:
    return np.exp(np.maximum(np.outer(step * np.arange(1.0 - width, 1.0), tilts), -300.0))
