"""Distributions for many cases at once, on a lattice that each load shifts by its own fraction.

Capacities lie on a common lattice, but hourly loads do not. Rather than round them, a
distribution is kept as strands: runs of lattice points, each from an origin of its own. Every
operation is a sum of positive products, so the rarest deficits keep their digits.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats, Integers, ranges
from gridrel.budget import Budget, OverBudget

# The rough nanoseconds that each number costs, and how many an atom costs as much as.
_CELL_COST, _ATOM_CELLS = 4.0, 30


@dataclass
class Ledger(Budget):
    """A budget that also counts the numbers held, and what pruning has dropped."""

    cells: float = 0.0
    left_out: float = 0.0  # a bound on what was dropped, in multiples of the negligible

    def allocate(self, rows: float, width: float) -> None:
        cells = rows * (width + _ATOM_CELLS)
        self.cells += cells
        if cells > budget.TREE_CELLS or self.cells > 8 * budget.TREE_CELLS:
            raise OverBudget
        self.spend(cells * _CELL_COST)


class ShiftedLattice(NamedTuple):
    """If `smooth`, a run is a histogram whose cells have their edges on multiples of `step`."""

    step: float
    noise: float
    smooth: bool = False
    most_atoms: float = np.inf  # in a case; more than these are put into the histogram

    def edge_from(self, value: float) -> float:
        """The first edge of a cell from `value` up; with no histogram, the value itself."""
        return np.ceil((value - self.noise) / self.step) * self.step if self.smooth else value


@dataclass(frozen=True, eq=False)
class Strands:
    """Row r gives `weights[r, i]` to the value `origin[r] + i * step`, in case `case[r]`.

    Rows are in order of case. Strands one point wide are called atoms, and the others runs.
    """

    case: Integers
    origin: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.case)

    @property
    def width(self) -> int:
        return self.weights.shape[1]

    def take(self, kept: Floats) -> Strands:
        if kept.all():
            return self
        return Strands(self.case[kept], self.origin[kept], self.weights[kept])

    def mass(self, cases: int) -> Floats:
        return by_case(self.case, self.weights.sum(axis=1), cases)


NONE = Strands(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros((0, 1)))


def by_case(case: Integers, values: Floats, cases: int) -> Floats:
    return np.bincount(case, values, cases).astype(np.float64, copy=False)


def pairs(first: Strands, second: Strands, ledger: Ledger) -> tuple[Integers, Integers]:
    """Every row of `first` with every row of `second` in the same case."""
    start = np.searchsorted(second.case, first.case)
    return budgeted_ranges(start, np.searchsorted(second.case, first.case, side="right"), ledger)


def budgeted_ranges(start: Integers, end: Integers, ledger: Ledger) -> tuple[Integers, Integers]:
    """Each row's number, beside each index from its start up to its end."""
    end = np.maximum(end, start)
    ledger.allocate(int((end - start).sum()), 1)
    return ranges(start, end)


def merged_atoms(parts: Sequence[Strands], lattice: ShiftedLattice) -> Strands:
    case = np.concatenate([part.case for part in parts])
    value = np.concatenate([part.origin for part in parts])
    weight = np.concatenate([part.weights[:, 0] for part in parts])
    order = np.lexsort((value, case))
    order = order[weight[order] > 0]
    if not len(order):
        return NONE
    case, value = case[order], value[order]
    first = np.flatnonzero(_starts_group(case, value, lattice.noise))
    return Strands(case[first], value[first], np.add.reduceat(weight[order], first)[:, None])


def merged_runs(parts: Sequence[Strands], lattice: ShiftedLattice, ledger: Ledger) -> Strands:
    """One strand for all those of a case whose points coincide."""
    parts = [part for part in parts if len(part)]
    if lattice.smooth:
        parts = [_on_cells(part, lattice) for part in parts]
    if not parts:
        return NONE
    case = np.concatenate([part.case for part in parts])
    origin = np.concatenate([part.origin for part in parts])
    offset = (origin + lattice.noise) % lattice.step
    order = np.lexsort((offset, case))
    is_first = _starts_group(case[order], offset[order], lattice.noise)
    if len(parts) == 1 and is_first.all():
        return parts[0]
    first = np.flatnonzero(is_first)
    group = np.empty(len(case), dtype=np.int64)
    group[order] = np.cumsum(is_first) - 1
    lowest = np.minimum.reduceat(origin[order], first)
    shift = np.rint((origin - lowest[group]) / lattice.step)
    widths = np.repeat([part.width for part in parts], [len(part) for part in parts])
    ledger.allocate(len(first), (shift + widths).max())
    total = np.zeros((len(first), int((shift + widths).max())))
    ends = np.cumsum([len(part) for part in parts])[:-1]
    places = zip(np.split(group, ends), np.split(shift.astype(np.int64), ends), strict=True)
    for part, (rows, columns) in zip(parts, places, strict=True):
        cells = (rows * total.shape[1] + columns)[:, None] + np.arange(part.width)
        np.add.at(total.ravel(), cells.ravel(), part.weights.ravel())
    return Strands(case[order][first], lowest, total)


def _starts_group(case: Integers, value: Floats, noise: float) -> Floats:
    return np.concatenate([[True], (case[1:] != case[:-1]) | (value[1:] - value[:-1] > noise)])


def _on_cells(runs: Strands, lattice: ShiftedLattice) -> Strands:
    """The runs, shared between the cells of the histogram that they overlap."""
    position = (runs.origin + lattice.noise) / lattice.step - 0.5
    cell = np.floor(position)
    upper = position - cell - lattice.noise / lattice.step
    upper = np.where(upper > 2 * lattice.noise / lattice.step, upper, 0.0)[:, None]
    weights = runs.weights
    if upper.any():
        weights = np.zeros((len(runs), runs.width + 1))
        weights[:, :-1] = runs.weights * (1 - upper)
        weights[:, 1:] += runs.weights * upper
    return Strands(runs.case, (cell + 0.5) * lattice.step, weights)
