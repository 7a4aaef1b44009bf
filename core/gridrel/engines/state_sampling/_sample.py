"""States that are drawn once and kept, so that many questions can be put to the same ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gridrel import budget
from gridrel.arrays import Floats, joined, totals_by
from gridrel.engines.flows import Transport, deficit_of
from gridrel.engines.monte_carlo import Runner
from gridrel.engines.state_sampling._importance_mixture import aim_at_row
from gridrel.engines.state_sampling._importance_sampling import SampledStates
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.engines.state_sampling._stopping_rule import BLOCK, Question, SamplingPlan, sample

# The states are dealt at random into so many equal batches, whose spread gives the errors.
BATCHES = 256


class Sample:
    """Aimed at the deficits of one `row`, an area's number or -1 for the system.

    `totals` are that row's probability and mean, and `cases` the number of equal states that
    would give the same precision.
    """

    def __init__(
        self, system: SampledNetwork, policy: str, row: int, plan: SamplingPlan, runner: Runner
    ) -> None:
        transport, row = system.transport, row % (system.transport.areas + 1)
        cells = 2 * transport.areas + transport.arcs + 3
        blocks = max(min(budget.KEPT_STATES, budget.KEPT_CELLS // cells) // BLOCK, 1)
        self.system, self.plan = system, replace(plan, max_samples=blocks * BLOCK)
        self.measure = partial(_measure, transport, policy, row)
        aim, possible = partial(aim_at_row, policy, row), system.can_be_short(policy)[[row]]
        question = Question(system, self.measure, aim, possible, np.zeros(1), is_of_one_row=True)
        self._mixture, (moments, _, drawn) = sample(question, self.plan, runner)
        self.totals, self.cases = moments.mean[:, 0], float(moments.effective_cases.min())
        self.states = joined(drawn)
        # A block lists its states tilt by tilt, so dealing them in turn would hide some variance.
        self.batch = plan.random_numbers(1, 0).permutation(moments.samples) % BATCHES
        self.weight = self.states.weight * BATCHES / moments.samples

    def by_batch(self, values: Floats, among: slice = slice(None)) -> Floats:
        """Each batch's estimate of the mean of each row, from these states."""
        return totals_by(self.batch[among], values * self.weight[among], BATCHES)

    def again(self) -> Iterator[tuple[slice, SampledStates, list[Floats]]]:
        """Each block in full, with the outputs of the rows that can fail: too many to keep."""
        for block in range(len(self.batch) // BLOCK):
            outputs: list[Floats] = []
            states = self._mixture.draw(self.plan.random_numbers(block), BLOCK, False, outputs)
            yield slice(block * BLOCK, (block + 1) * BLOCK), states, outputs


def _measure(
    transport: Transport, policy: str, row: int, states: SampledStates, _: object = None
) -> Floats:
    deficit, columns = np.empty((1, len(states.step))), (states.net_load, states.limit, states.load)
    for some in transport.chunks(len(states.step)):
        deficit[0, some] = deficit_of(transport, policy, row, *(part[:, some] for part in columns))
    return np.array([deficit > 0, deficit])
