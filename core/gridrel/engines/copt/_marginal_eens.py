"""What each unit gives during deficits: the fall in eens as it grows by a small share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.distributions import RAREST
from gridrel.engines.copt._assessment import Assessment
from gridrel.engines.copt._load_parts import Part, step_of_levels
from gridrel.engines.copt._load_uncertainty import weight_above
from gridrel.engines.copt._step_batches import Batch, RatedStates, joint_probability
from gridrel.engines.copt._unit_convolution import Precision, UnitSum
from gridrel.engines.copt._varying_supply import VaryingSupply
from gridrel.errors import UnreadableError
from gridrel.system import Fleet, can_fail

# Tables that wait for more steps before they are run backward.
_MOST_WAITING = 32


class DeficitOutput(NamedTuple):
    """For each row of a fleet. `energy` is the expected MWh that it gives during deficits.

    `share` is that over lolh × capacity × count; for a row of no MW it is the limit for a very
    small unit. With no risk it is NaN.
    """

    energy: Floats
    share: Floats


def output_in_deficits(assessment: Assessment, shift: float = 0.0) -> DeficitOutput:
    """With `shift` MW more load in every step."""
    fleet, load, method = assessment.supply, assessment.load, assessment.method
    if not isinstance(fleet, Fleet) or assessment.extra is not None:
        problem = "is a series, which has no rows; give a table of units"
        raise UnreadableError("units", problem, code="needs_units")
    if method.name != "exact" or method.maintenance != "exact" or assessment.is_pooled:
        problem = "gives no output during deficits; use exact throughout"
        raise UnreadableError("method", problem, code="needs_exact")
    supply = assessment.varying
    if supply is None:
        rarest = max(1e-20 * assessment.index("lolp", shift), RAREST)
        supply = VaryingSupply(assessment.parts, load, None, Precision(rarest, method.grid_step))
    sums = _OutputSums(assessment, len(fleet.count), shift)
    lolh = float(supply.by_level(sums.add, shift, power=0) @ assessment.hours_by_level())
    size, fails = fleet.capacity * fleet.count, can_fail(fleet)
    per_mw = sums.energy() / np.where(fails, size, 1.0)
    # A row that never fails, or has no MW, has no part in causing a deficit.
    for row in np.flatnonzero(~fails).tolist():
        steps, risk = sums.risk_in_service(row)
        per_mw[row] = (risk * _mean_share(fleet, row, steps)).sum()
    return DeficitOutput(per_mw * size, per_mw / lolh if lolh else np.full(len(size), np.nan))


def _mean_share(fleet: Fleet, row: int, steps: Integers) -> Floats:
    """A unit's expected output in these steps, as a share of its capacity."""
    rating, rate = (
        by_row[row] if by_row else None for by_row in (fleet.output_by_step, fleet.outage_by_step)
    )
    derated = fleet.derate_probability[row] * fleet.derate[row] / (fleet.capacity[row] or 1.0)
    available = 1 - derated - (fleet.outage_rate[row] if rate is None else rate[steps])
    return available if rating is None else available * rating[steps]


class _OutputSums:
    """Batches one by one: their hours in deficit, and each row's output in those hours."""

    def __init__(self, assessment: Assessment, rows: int, shift: float) -> None:
        self._hours, self._shift = assessment.hours_by_level(), shift
        self._steps = step_of_levels(assessment.load)
        self._energy = np.zeros(rows)
        self._waiting: dict[UnitSum, Floats] = {}
        self._risks: dict[bytes, list[Floats]] = {}  # by which rows are on maintenance

    def add(self, part: Part, batch: Batch) -> Floats:
        load, hours = part.level + self._shift, self._hours[part.rows] * part.share
        left = batch.left_to_meet(load)
        short, joint = batch.probability_left(left, part.sd), joint_probability(batch.listed)
        probability = np.vecdot(short, joint)
        for at, block in enumerate(batch.listed):
            before, after = map(joint_probability, (batch.listed[:at], batch.listed[at + 1 :]))
            by_state = short.reshape(len(load), before.shape[1], -1, after.shape[1])
            given_state = np.einsum("lbsa,lb,la->ls", by_state, before, after)
            weight: Floats = np.zeros(block.states.probability.shape)
            step = block.step % len(weight)
            np.add.at(weight, step, given_state * hours[:, None] * block.rating)
            self._wait(block, weight)
        if table := batch.looked_up:
            weight = joint * hours[:, None] * table.rating
            at_risk = weight * short > 1e-10 * np.mean(weight * short)
            sd = np.zeros(left.shape) + (
                0.0 if part.sd is None else part.sd[:, None] / table.rating
            )
            above = weight_above(table.states.value, left[at_risk], sd[at_risk], weight[at_risk])
            self._wait(table, above[None])
        is_out = np.broadcast_to(part.is_out, len(self._energy)).tobytes()
        risk = np.array([self._steps[part.rows], hours * probability])
        self._risks.setdefault(is_out, []).append(risk)
        return probability

    def risk_in_service(self, row: int) -> tuple[Integers, Floats]:
        """Steps, and their hours in deficit while the row is not on maintenance."""
        found = (risk for is_out, risks in self._risks.items() if not is_out[row] for risk in risks)
        steps, risk = np.hstack([np.zeros((2, 0)), *found])
        return steps.astype(np.int64), risk

    def energy(self) -> Floats:
        while self._waiting:
            table, weight = self._waiting.popitem()
            self._energy += table.outputs(weight)
        return self._energy

    def _wait(self, block: RatedStates, weight: Floats) -> None:
        table = block.states
        assert isinstance(table, UnitSum)
        if block.varies:
            self._energy += table.outputs(weight)
        elif weight.any():
            self._waiting[table] = self._waiting.get(table, 0.0) + weight
        if len(self._waiting) > _MOST_WAITING:
            self.energy()
