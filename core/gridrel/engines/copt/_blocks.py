"""How a fleet that follows profiles is divided, so that steps share as much work as they can.

Units with one rating make a block, whose sum is built once and scaled for each step. The largest
block is a table to look loads up in; the joint states of the others are listed. Steps that agree
in a profile of few values make a group, for which that profile is a constant.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gridrel import budget
from gridrel.arrays import Flags, Floats, Integers
from gridrel.cache import TABLES
from gridrel.distributions import Series
from gridrel.engines.copt._capacity_outage_table import supply_key
from gridrel.engines.copt._unit_convolution import Precision, Spacing, States, UnitSum
from gridrel.system import (
    ByRow,
    Fleet,
    alike_steps,
    distinct_profiles,
    in_step,
    profile_numbers,
    with_profiles,
)

# In nanoseconds, roughly: for a batch, for setting up a table, for adding a unit, and for a state.
_BATCH_WORK, _TABLE_WORK, _UNIT_WORK, _STATE_WORK = 2e5, 5e5, 1e4, 15
# For each state of a table that meets a normal load.
_BLUR_WORK = 1000
# A layout that costs no more than this for each step is not worth bettering.
_QUICK_STEP = 1e4


class Block(NamedTuple):
    """Other blocks' rows have a count of 0. It `varies` if the steps of a group differ in it."""

    supply: Fleet | Series
    rating: Floats | None
    varies: bool
    precision: Precision
    spacing: Spacing

    def states(self, steps: Integers) -> States:
        """Before its `rating`, for steps of one group."""
        supply, precision = self.supply, self.precision
        if isinstance(supply, Series):
            return States(supply.value, supply.probability[None], supply.grid_step)
        plain = in_step(supply, steps[0])
        if not self.varies:
            key = supply_key(plain, f"unit sum {precision}")
            return TABLES.get(key, lambda: UnitSum(plain, {}, precision))
        profiles = enumerate(supply.outage_by_step or ())
        rates = {row: rate[steps] for row, rate in profiles if rate is not None}
        return UnitSum(plain, rates, precision)


class Layout(NamedTuple):
    group: Integers  # of each step
    looked_up: Block | None
    listed: list[Block]
    batch: int  # the most steps to take at a time

    @property
    def blocks(self) -> list[Block]:
        return [*self.listed, self.looked_up] if self.looked_up else self.listed

    def work_to_build(self, steps: Floats, is_first: Flags | bool) -> Floats:
        """For batches of so many steps. The first of a group builds what the group shares."""
        work = _BATCH_WORK + 0.0 * steps
        for block in self.blocks:
            if isinstance(block.supply, Fleet):
                units = _TABLE_WORK + _UNIT_WORK * block.supply.count.sum()
                table = block.spacing.work
                work += units + table * steps if block.varies else (units + table) * is_first
        return work

    def work_for_a_level(self, is_normal: bool) -> float:
        spread = (150 if self.looked_up else 4) if is_normal else 1
        return _STATE_WORK * _joint_states(self.listed) * spread


def lay_out(
    fleet: Fleet, extra: Series | None, steps: Integers, precision: Precision, is_normal: bool
) -> Layout:
    """The quickest layout for these steps, among those that need no grid if there are any."""
    rates = _repeating(fleet.outage_by_step, [], steps)
    divider = _Divider(fleet, extra, steps, precision)

    def cost(layout: Layout) -> tuple[bool, float]:
        size = np.bincount(layout.group)
        batches = np.ceil(size / layout.batch)
        build = layout.work_to_build(size / batches, False) @ (batches - 1)
        build += layout.work_to_build(size / batches, True).sum()
        if is_normal and layout.looked_up:
            build += _BLUR_WORK * layout.looked_up.spacing.states * len(size)
        is_grid = any(block.spacing.is_grid for block in layout.blocks)
        return is_grid, build + layout.work_for_a_level(is_normal) * len(steps)

    # A rating such as 0.93 makes a table a hundred times as fine, so sharing it may not pay.
    scaled = divider.layout(rates)
    if cost(scaled) < (False, _QUICK_STEP * len(steps)):
        return scaled
    ratings = _repeating(fleet.output_by_step, rates, steps)
    shared = (divider.layout([*rates, *fixed]) for fixed in (ratings, ratings[:-1]) if fixed)
    return min([scaled, *shared], key=cost)


def _repeating(rows: ByRow | None, given: list[Floats], steps: Integers) -> list[Floats]:
    """The profiles, fewest values first, that with those `given` leave several steps a group."""
    most, profiles = max(len(steps) / 8, 16), distinct_profiles(rows or ())[0]
    values = {at: len(np.unique(profile[steps])) for at, profile in enumerate(profiles)}
    found: list[Floats] = []
    group = np.zeros(steps[-1] + 1)
    group[steps] = alike_steps(given, steps)[0]
    for at in sorted((at for at in values if values[at] <= most), key=values.__getitem__):
        finer, first = alike_steps([group, profiles[at]], steps)
        if len(first) <= most:
            group[steps] = finer
            found.append(profiles[at])
    return found


class _Divider:
    def __init__(
        self, fleet: Fleet, extra: Series | None, steps: Integers, precision: Precision
    ) -> None:
        self._fleet, self._steps, self._precision = fleet, steps, precision
        rates, place = distinct_profiles(fleet.outage_by_step or (None,) * len(fleet.count))
        highest = np.array([*(rate[steps].max() for rate in rates), 0.0])[place]
        self._highest_rate = np.where(place < 0, fleet.outage_rate, highest)
        self._extra = []
        if extra is not None:
            spacing = Spacing(0.0, len(extra.value), 0.0)
            self._extra = [Block(extra, None, False, precision, spacing)]

    def layout(self, constant: list[Floats]) -> Layout:
        """With groups in which these profiles are constant."""
        fleet = self._fleet
        group, first = alike_steps(constant, self._steps)
        rating = self._varying(fleet.output_by_step, constant)
        rate_varies = self._varying(fleet.outage_by_step, constant) >= 0
        examples = np.unique(self._steps[first[[0, len(first) // 2, -1]]])

        def block(rows: Flags, precision: Precision = self._precision) -> Block:
            return self._block(rows, rating, rate_varies, examples, precision)

        # With no rating to scale by, one table for each step is quicker than two.
        kind = 2 * rating + (rate_varies & (rating >= 0).any())
        blocks = [block(kind == number) for number in np.unique(kind)] + self._extra
        looked_up, listed = _largest_apart(blocks, [part for part in blocks if not part.varies])
        if len(listed) > 1 and _joint_states(listed) > budget.LISTED_STATES:
            # One step at a time, even a block whose rates vary can be the table.
            kinds = np.unique(rating).tolist()
            blocks = [block(rating == number) for number in kinds]
            looked_up, listed = _largest_apart(blocks, blocks)
            if len(listed) > 1 and _joint_states(listed) > budget.LISTED_STATES:
                own = kinds[[part is looked_up for part in blocks].index(True)]
                coarser = self._precision._replace(most_states=budget.MERGED_STATES)
                listed = [block(rating != own, coarser)]
            return Layout(group, looked_up, listed + self._extra, 1)
        batch = max(int(budget.BATCH_STATES / _joint_states(listed)), 1)
        return Layout(group, looked_up, listed, batch)

    def _varying(self, rows: ByRow | None, constant: list[Floats]) -> Integers:
        """Each row's profile by number, or -1 if it has none that varies within a group."""
        fixed = set(map(id, constant))
        varying = rows and tuple(None if id(profile) in fixed else profile for profile in rows)
        return profile_numbers(varying, len(self._fleet.count))

    def _block(
        self,
        rows: Flags,
        rating: Integers,
        rate_varies: Flags,
        examples: Integers,
        precision: Precision,
    ) -> Block:
        fleet = with_profiles(self._fleet.changed(count=self._fleet.count * rows), rows)
        scale, is_mixed = None, np.ptp(rating[rows]) > 0
        if fleet.output_by_step and not is_mixed and rating[rows][0] >= 0:
            scale = fleet.output_by_step[rows.argmax()]
            fleet = fleet.changed(output_by_step=None, output_profile=None)
        spacings = (
            Spacing.of(in_step(fleet, step).changed(outage_rate=self._highest_rate), precision)
            for step in (examples if fleet.output_by_step else examples[:1])
        )
        spacing = max(spacings, key=lambda found: (found.is_grid, found.work))
        return Block(fleet, scale, bool(is_mixed or rate_varies[rows].any()), precision, spacing)


def _largest_apart(blocks: list[Block], among: list[Block]) -> tuple[Block | None, list[Block]]:
    largest = max(among, key=lambda block: block.spacing.states, default=None)
    return largest, [block for block in blocks if block is not largest]


def _joint_states(blocks: list[Block]) -> float:
    return math.exp(min(sum(math.log(block.spacing.states) for block in blocks), 100.0))
