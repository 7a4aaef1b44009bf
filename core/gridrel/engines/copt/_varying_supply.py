"""Units that can fail and follow profiles, so that the supply differs from step to step.

Most steps hold no risk that matters. So they are put in batches by their risk, and screened.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from gridrel import budget
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.diagnostics import Option
from gridrel.distributions import Series
from gridrel.engines.copt._blocks import Layout, lay_out
from gridrel.engines.copt._chernoff_bound import RiskBound
from gridrel.engines.copt._load_parts import Part, step_of_levels
from gridrel.engines.copt._step_batches import Batch
from gridrel.engines.copt._unit_convolution import Precision
from gridrel.engines.screening import screened
from gridrel.errors import NoAnswerError
from gridrel.system import Fleet, Load, installed_capacity

# The share of a total that may be left out.
_TOLERANCE = 1e-8
# States rarer than this are dropped, which leaves six digits in a risk above LEAST_RISK.
RARE, LEAST_RISK = 1e-30, 1e-18


class VaryingSupply:
    """The levels of all the parts, in batches that are built when first needed."""

    def __init__(
        self,
        parts: list[Part],
        load: Load,
        extra: Series | None,
        precision: Precision,
        every_step: bool = False,
    ) -> None:
        self.grid_step = 0.0
        self._parts, self._load, self._rarest = parts, load, precision.rarest
        self._layouts: list[Layout] = []
        self._risk_bounds: list[tuple[RiskBound, Integers]] = []
        self._kept: dict[int, Batch] = {}
        self._kept_bytes, self._spent = 0, 0.0
        self._steps = step_of_levels(load)
        levels, batches = zip(*self._arranged(extra, precision), strict=True)
        self._rows, self._share, self._level = np.hstack(levels)
        self._rows = self._rows.astype(np.int64)
        part, size, self._build_work, self._work = np.hstack(batches)
        self._part, self._starts = part.astype(int), np.append(0, size.cumsum()).astype(int)
        # A year of weight 0 has no part in the total, but its own results may be wanted.
        time = np.array([load.hours, load.timeline.lengths])[:, self._steps[self._rows]]
        self._time = time * self._share * load.chance[self._rows]
        work = self._build_work.sum() + self._work.sum()
        self._takes_all = work <= (budget.EVERY_STEP if every_step else budget.UNSCREENED)
        most = max(installed_capacity(part.supply) for part in parts)
        self._noise = NOISE / 50 * (most + (0.0 if extra is None else abs(extra.value).max()))

    def by_level(
        self,
        quantity: Callable[[Part, Batch], Floats],
        shift: float = 0.0,
        power: int | None = None,
        target: float = 0.0,
    ) -> Floats:
        """A quantity at each load level, averaged over the time of its step.

        With `power` 0 for a probability or 1 for a mean deficit, levels are left at 0 where that
        is negligible beside the total or beside `target`.
        """
        result, count = np.zeros(len(self._load.level)), len(self._part)

        def work(batches: Integers) -> Iterator[tuple[Integers, Floats]]:
            unbuilt = np.setdiff1d(batches, list(self._kept))
            self._spent += self._build_work[unbuilt].sum() + self._work[batches].sum()
            if self._spent > budget.VARYING_SUPPLY:
                problem = "too many steps at risk have ratings or outage rates of their own"
                fix = "round the profiles of units that can fail to fewer values, or use "
                raise NoAnswerError(
                    "units", problem, code="too_slow", fix=(fix, Option("grid_step"))
                )
            yield batches, np.transpose([totals(number) for number in batches.tolist()])

        def totals(number: int) -> Floats:
            among = slice(*self._starts[number : number + 2])
            rows, share = self._rows[among], self._share[among]
            sd = None if self._load.sd is None else self._load.sd[rows]
            part = self._parts[self._part[number]]
            part = part._replace(rows=rows, share=share, level=self._level[among], sd=sd)
            values = quantity(part, self._batch(number, rows))
            result[rows] += share * values
            return self._time[:, among] @ values

        if power is None or self._takes_all:
            next(work(np.arange(count)))
            return result
        bounds = np.hstack([bound.at(shift, power)[at] for bound, at in self._risk_bounds])
        bounds = np.add.reduceat(self._time * bounds, self._starts[:-1], axis=1)
        negligible = _TOLERANCE * target + 1e4 * self._rarest * self._time.sum(axis=1)
        screened(work, bounds, np.ones(count), _TOLERANCE, negligible=negligible)
        return result

    def _batch(self, number: int, rows: Integers) -> Batch:
        batch = self._kept.get(number)
        if batch is None:
            batch = Batch(self._layouts[self._part[number]], self._steps[rows], self._noise)
            self.grid_step = max(self.grid_step, batch.grid_step)
            if self._kept_bytes + batch.nbytes <= budget.KEPT_BYTES:
                self._kept[number] = batch
                self._kept_bytes += batch.nbytes
        return batch

    def _arranged(
        self, extra: Series | None, precision: Precision
    ) -> Iterator[tuple[Floats, Floats]]:
        """For each part, columns for its levels and for its batches.

        Levels are in order of group and then of risk, with those of one step together.
        """
        load, is_normal = self._load, self._load.sd is not None
        for number, part in enumerate(self._parts):
            assert isinstance(part.supply, Fleet)
            rows = np.arange(len(load.level))[part.rows]
            steps, at = np.unique(self._steps[rows], return_inverse=True)
            layout = lay_out(part.supply, extra, steps, precision, is_normal)
            self._layouts.append(layout)
            bound = RiskBound(part, extra, self._steps[rows])
            order = np.argsort(-np.bincount(at, bound.at(0.0, 0))[at], kind="stable")
            order = order[np.argsort(layout.group[at][order], kind="stable")]
            self._risk_bounds.append((bound, order))
            group = layout.group[at][order]
            within = np.arange(len(order)) - np.searchsorted(group, group)
            starts = np.flatnonzero(within % (layout.batch * load.error_steps) == 0)
            size = np.diff(starts, append=len(order))
            build = layout.work_to_build(size / load.error_steps, within[starts] == 0)
            work = size * layout.work_for_a_level(is_normal)
            yield (
                np.array(np.broadcast_arrays(rows, part.share, part.level))[:, order],
                np.array([np.full(len(size), number), size, build, work]),
            )
