"""Working through all the cases of a period, within limits of time and memory.

Each plan is tried on a few cases first, which shows its cost and what it may leave out.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import Flags, Floats, Integers
from gridrel.budget import OverBudget, TooSlowError
from gridrel.engines.areas import AreaCases, Cases
from gridrel.engines.radial._imbalance import CaseBatch
from gridrel.engines.radial._kernel import Kernel
from gridrel.engines.radial._shifted_lattice import Ledger, ShiftedLattice
from gridrel.engines.radial._spacing import first_cell, noise_of, supply_step, tilts_of

_CELL_TOLERANCE = 1e-5
# The error falls as the square of the cell, so it is then a third of this.
_SETTLED = 1e-4
_LEAST = 1e-290
_MOST_ATOMS = 32
_SAMPLE = 32
_BATCH_CELLS = 40_000_000


class WorkPlan(NamedTuple):
    """What the trial showed: its results, and for all the cases the work that they will take."""

    lattice: ShiftedLattice
    tolerance: float
    negligible: Floats
    results: Floats
    work: float
    cells_a_case: float


@dataclass
class Solver:
    """`results` gives, for a batch, 2 by rows by cases: probabilities, and then means."""

    cases: Cases
    by_number: Mapping[int, AreaCases]  # the areas that take part
    limits: Floats  # of their ties
    isolated: Floats  # each one's own probability in each case, to rank the cases by
    exposed: Flags  # the rows that can be above 0
    results: Callable[[CaseBatch], Floats]
    restart: Callable[[], None] | None = None  # called before each run through all the cases

    def __post_init__(self) -> None:
        cases, isolated, self.areas = self.cases, self.isolated, list(self.by_number.values())
        self.noise = noise_of(self.areas)
        self.tilts = tilts_of(self.areas, self.noise)
        self.worst_first = np.argsort(-np.log(isolated + 1e-300).sum(axis=0), kind="stable")
        # The worst cases show how large the risk is; an even sample of the others, the work.
        is_worst = np.isin(self.worst_first, [self.worst_first[0], *isolated.argmax(axis=1)])
        is_worst |= len(cases) <= is_worst.sum() + _SAMPLE
        self.worst, others = self.worst_first[is_worst], self.worst_first[~is_worst]
        ranks = (np.arange(_SAMPLE if len(others) else 0) + 0.5) * len(others) / _SAMPLE
        self.sample = others[ranks.astype(np.int64)]
        self.trial = np.append(self.worst, self.sample)
        self._kernels: dict[tuple[int, int, ShiftedLattice], Kernel] = {}

    def solve(self) -> Floats:
        """The results of all the cases. Any grid that blurs them is noted."""
        grid_step, allowance = self.cases.grid.asked, self.cases.allowance
        if not self.exposed.any():
            return np.zeros((2, len(self.exposed), len(self.cases)))
        if not any(area.sd.any() for area in self.areas):
            lattice = ShiftedLattice(supply_step(self.areas), self.noise)
            for tolerance, limit in budget.PATIENT_TREE if grid_step == 0 else budget.TREE:
                limit = min(limit, allowance)
                with suppress(OverBudget):
                    return self._complete(self._plan(lattice, tolerance, limit), limit)
            # Where time is short, sampling is better than a grid that is too coarse.
            attempts: tuple[float, ...] = (_MOST_ATOMS,) if allowance == np.inf else ()
        else:
            attempts = (np.inf, _MOST_ATOMS)
        for most_atoms in attempts[: -1 if grid_step == 0 else None]:
            with suppress(OverBudget):
                plan, is_settled = self._refine(most_atoms, grid_step)
                results = self._complete(plan, min(budget.HISTOGRAM, allowance))
                if not is_settled or most_atoms < np.inf:
                    self.cases.grid.note(plan.lattice.step)
                return results
        problem = "exact would take too long here; use simulation, or a coarser grid_step"
        raise TooSlowError("method", problem, code="too_slow")

    def _refine(self, most_atoms: float, grid_step: float | None) -> tuple[WorkPlan, bool]:
        """Halve the cells until the trial's results settle, or the work would be too much."""
        step = grid_step or first_cell(self.areas, self.limits)
        lattice = ShiftedLattice(max(step, 1e4 * self.noise), self.noise, True, most_atoms)
        plan = self._plan(lattice, _CELL_TOLERANCE, budget.HISTOGRAM)
        limit = budget.HISTOGRAM
        if most_atoms < np.inf or not len(self.sample):
            limit = min(limit, budget.COARSE_HISTOGRAM * max(len(self.areas) / 10, 1))
        with suppress(OverBudget):
            while not grid_step and 2.5 * plan.work < limit and step > 2e4 * self.noise:
                step /= 2
                coarse = plan.results @ self.cases.share[self.trial]
                lattice = lattice._replace(step=step)
                plan = self._plan(lattice, _CELL_TOLERANCE, budget.HISTOGRAM, plan.negligible)
                fine = plan.results @ self.cases.share[self.trial]
                if np.allclose(coarse, fine, rtol=_SETTLED, atol=1e-300):
                    return plan, True
        return plan, False

    def _plan(
        self,
        lattice: ShiftedLattice,
        tolerance: float,
        limit: float,
        negligible: Floats | None = None,
    ) -> WorkPlan:
        scale = (len(self.cases) - len(self.worst)) / _SAMPLE
        if negligible is None:
            negligible = np.where(self.exposed, tolerance * 1e-6, 1.0)
        while True:
            worst = Ledger(limit)
            results, cells = self._run(lattice, negligible, self.worst, worst, 0.0)
            others = Ledger((limit - worst.spent) / max(scale, 1.0))
            more, _ = self._run(lattice, negligible, self.sample, others, 0.0)
            results = np.concatenate([results, more], axis=-1)
            risk = results[0] @ self.cases.share[self.trial]
            left_out = worst.left_out + 2 * scale * others.left_out
            lower = self._lower(negligible, tolerance * risk, left_out)
            if lower is None:
                work = worst.spent + scale * others.spent
                return WorkPlan(lattice, tolerance, negligible, results, work, cells)
            negligible = lower

    def _complete(self, plan: WorkPlan, limit: float) -> Floats:
        results, order = plan.results, self.worst_first
        negligible = plan.negligible if len(self.sample) or self.restart else None
        while negligible is not None:
            if self.restart:
                self.restart()
            ledger = Ledger(3 * limit)
            results, _ = self._run(plan.lattice, negligible, order, ledger, plan.cells_a_case)
            risk = results[0] @ self.cases.share[order]
            negligible = self._lower(negligible, plan.tolerance * risk, ledger.left_out)
        return results[..., np.argsort(order)]

    def _lower(self, negligible: Floats, allowed: Floats, left_out: float) -> Floats | None:
        """Lower levels of the negligible, or None if what was left out is little enough."""
        too_much = self.exposed & (negligible * left_out > allowed) & (negligible > _LEAST)
        if not too_much.any():
            return None
        lower = np.where(allowed > 0, allowed / left_out / 3, negligible**2)
        return np.where(self.exposed, np.clip(lower, _LEAST, negligible), 1.0)

    def _run(
        self,
        lattice: ShiftedLattice,
        negligible: Floats,
        chosen: Integers,
        ledger: Ledger,
        cells: float,
    ) -> tuple[Floats, float]:
        """The results of the chosen cases, and about how many cells the worst of them takes."""
        results = np.zeros((2, len(self.exposed), len(chosen)))
        place = np.zeros(len(self.cases), dtype=np.int64)
        place[chosen] = np.arange(len(chosen))
        most = 0.0
        for group in self.cases.by_period(chosen):
            size = max(int(_BATCH_CELLS / (cells + 1)), 1)
            while len(group):
                batch, ledger.cells = group[:size], 0.0
                try:
                    results[..., place[batch]] = self._pass(lattice, negligible, batch, ledger)
                except OverBudget:
                    if len(batch) == 1 or ledger.spent > ledger.limit:
                        raise
                    size = max(len(batch) // 4, 1)
                    continue
                most = max(most, ledger.cells / len(batch))
                group = group[size:]
                size = max(min(int(_BATCH_CELLS * len(batch) / ledger.cells), 4 * size), 1)
        return results, most

    def _pass(
        self, lattice: ShiftedLattice, negligible: Floats, batch: Integers, ledger: Ledger
    ) -> Floats:
        keys = {at: (at, area.period[batch[0]], lattice) for at, area in self.by_number.items()}
        # Only the latest are kept, since the batches of a period come together.
        kept = self._kernels
        self._kernels = {
            key: kept.get(key) or Kernel(self.by_number[at].supplies[key[1]].supply, lattice)
            for at, key in keys.items()
        }
        kernels = dict(zip(keys, self._kernels.values(), strict=True))
        own = self.cases.share[batch], batch, kernels
        return self.results(CaseBatch(lattice, ledger, *own, self.tilts, negligible))
