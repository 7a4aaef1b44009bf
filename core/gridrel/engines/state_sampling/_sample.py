"""States that are drawn once and kept, so that many questions can be put to the same ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridrel import budget
from gridrel.arrays import Flags, Floats
from gridrel.engines.flows import deficit_of
from gridrel.engines.monte_carlo import Runner, RunningMoments
from gridrel.engines.state_sampling._importance_mixture import aim_at_row
from gridrel.engines.state_sampling._importance_sampling import Mixture, SampledStates
from gridrel.engines.state_sampling._random_parts import ChangingCircuits
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.engines.state_sampling._stopping_rule import (
    BLOCK,
    FRUITLESS,
    SamplingPlan,
    seconds_to_aim,
    seconds_to_draw,
)

# The states are dealt at random into so many equal batches, whose spread gives the errors.
BATCHES = 256


class Sample:
    """Aimed at the deficits of one `row`, an area's number or -1 for the system.

    It grows until that row's probability and mean both have the plan's error. `totals` are
    those two, and `cases` the number of equal states that would give the same precision. Samples
    with another `number` are independent.
    """

    def __init__(
        self,
        system: SampledNetwork,
        policy: str,
        row: int,
        number: int,
        plan: SamplingPlan,
        runner: Runner,
    ) -> None:
        self.system, self._policy, self._seed, self.number = system, policy, plan.seed, number
        self._row = row % (system.transport.areas + 1)
        aiming, per_block = seconds_to_aim(system, aims=1), BLOCK * seconds_to_draw(system)
        runner.report(0.0, aiming + per_block)
        is_possible = system.can_be_short(policy)[row]
        self._mixture = Mixture.plain(system)
        if is_possible:
            self._mixture = aim_at_row(system, policy, self._row, self.random_numbers(0, 0))
        cells = 2 * system.transport.areas + system.transport.arcs + 3
        most = max(min(budget.KEPT_STATES, budget.KEPT_CELLS // cells) // BLOCK, 1)
        self.blocks: list[SampledStates] = []
        deficits, moments, wanted = [], None, 1.0
        while len(self.blocks) < wanted:
            states = self._draw(len(self.blocks))
            self.blocks.append(states._replace(tilted=np.zeros(0)))
            deficits.append(deficit := self.deficit(states, states.net_load))
            more = RunningMoments.of(np.array([[deficit > 0], [deficit]]) * states.weight, True)
            moments = moments + more if moments else more
            wanted = is_possible * FRUITLESS / BLOCK
            if moments.mean.all():
                error = (moments.error() / moments.mean).max()
                wanted = len(self.blocks) * (error / plan.relative_error) ** 2
            wanted = min(max(wanted, len(self.blocks)), most)
            runner.report(aiming + per_block * len(self.blocks), aiming + per_block * wanted)
        assert moments is not None
        runner.seconds += aiming + per_block * len(self.blocks)
        self.totals, self.cases = moments.mean[:, 0], float(moments.effective_cases.min())
        self.deficits = np.concatenate(deficits)
        self.step = np.concatenate([states.step for states in self.blocks])
        # A block lists its states tilt by tilt, so dealing them in turn would hide some variance.
        self.batch = self.random_numbers(1, 0).permutation(len(self.step)) % BATCHES
        weight = np.concatenate([states.weight for states in self.blocks])
        self.weight = weight * BATCHES / len(weight)

    def random_numbers(self, *purpose: int) -> np.random.Generator:
        key = self.number, *purpose
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def deficit(self, states: SampledStates, net_load: Floats) -> Floats:
        transport = self.system.transport
        parts = (
            (net_load[:, some], states.limit[:, some], states.load[:, some])
            for some in transport.chunks(BLOCK)
        )
        return np.hstack([deficit_of(transport, self._policy, self._row, *part) for part in parts])

    def by_batch(self, values: Floats, first: int = 0) -> Floats:
        """Each batch's estimate of the mean of each row, from the states from `first` on."""
        among = slice(first, first + values.shape[1])
        weighted = values * self.weight[among]
        return np.array([np.bincount(self.batch[among], row, BATCHES) for row in weighted])

    def with_outputs(self) -> Iterator[tuple[SampledStates, Flags, list[Floats]]]:
        """Each block, the areas where one more MW would lower its deficits, and each row's output.

        The outputs are too many to keep, so they are drawn again.
        """
        transport = self.system.transport
        for block in range(len(self.blocks)):
            outputs: list[Floats] = []
            states = self._draw(block, outputs)
            # With a little less load, an area that only just has enough is not counted.
            less = states.net_load - 1000 * transport.noise
            deficit, is_short = transport.bottleneck(less, states.limit)
            yield states, is_short & (deficit > 0), outputs

    def limits_of(self, firm_limit: Floats, circuits: ChangingCircuits) -> Iterator[Floats]:
        """Each block's limits, had the same circuits these capacities."""
        system = replace(self.system, firm_limit=firm_limit, circuits=circuits)
        for block in range(len(self.blocks)):
            states = self._draw(block)
            up = states.tilted[len(states.tilted) - len(circuits.count) :]
            yield system.limits(up, circuits.share[:, states.step])

    def _draw(self, block: int, outputs: list[Floats] | None = None) -> SampledStates:
        return self._mixture.draw(self.random_numbers(2, block), BLOCK, outputs=outputs)
