"""What each unit gives during deficits: the fall in eens as it grows by a small share."""

import numpy as np

from gridrel.arrays import Floats
from gridrel.distributions import RAREST
from gridrel.engines.copt._assessment import Assessment
from gridrel.engines.copt._load_parts import Part, step_of_levels
from gridrel.engines.copt._load_uncertainty import weight_above
from gridrel.engines.copt._step_batches import Batch, RatedStates, joint_probability
from gridrel.engines.copt._unit_convolution import Precision, UnitSum
from gridrel.engines.copt._varying_supply import VaryingSupply
from gridrel.errors import UnreadableError
from gridrel.system import Fleet, can_fail, distinct_profiles

# Tables that wait for more steps before they are run backward.
_MOST_WAITING = 32


def output_in_deficits(assessment: Assessment, shift: float = 0.0) -> Floats:
    """The expected MWh of each row of units, by the exact method and with `shift` MW more load."""
    fleet, load = assessment.supply, assessment.load
    if not isinstance(fleet, Fleet):
        problem = "is a series, which has no rows; give a table of units"
        raise UnreadableError("units", problem, code="needs_units")
    supply = assessment.varying
    if supply is None:
        rarest = max(1e-20 * assessment.index("lolp", shift), RAREST)
        supply = VaryingSupply(assessment.parts, load, None, Precision(rarest))
    sums = _OutputSums(assessment, fleet, shift)
    supply.by_level(sums.add, shift, power=0)
    return np.where(can_fail(fleet), sums.energy(), sums.in_full * fleet.size)


class _OutputSums:
    """Batches one by one: each row's output in deficits, and that of a MW of it `in_full`.

    The second serves the rows that never fail, since those have no part in causing a deficit.
    """

    def __init__(self, assessment: Assessment, fleet: Fleet, shift: float) -> None:
        self._hours, self._shift = assessment.hours_by_level(), shift
        self._steps, rows = step_of_levels(assessment.load), len(fleet.count)
        self._ratings, self._place = distinct_profiles(fleet.output_by_step or (None,) * rows)
        self._energy, self.in_full = np.zeros((2, rows))
        self._waiting: dict[UnitSum, Floats] = {}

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
            spread = 0.0 if part.sd is None else part.sd[:, None] / table.rating
            sd = np.broadcast_to(spread, left.shape)
            above = weight_above(table.states.value, left[at_risk], sd[at_risk], weight[at_risk])
            self._wait(table, above[None])
        steps, risk = self._steps[part.rows], hours * probability
        by_rating = np.array([*(rating[steps] @ risk for rating in self._ratings), risk.sum()])
        self.in_full += np.where(part.is_out, 0.0, by_rating[self._place])
        return probability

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
