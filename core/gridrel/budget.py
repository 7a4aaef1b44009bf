"""How much work the engines may do before they use a grid, or refuse.

Work is reckoned from the size of a request and never from a clock, so the same input takes the
same path on every machine. It is in nominal nanoseconds of one core, unless a comment says
otherwise. The largest inputs are in `limits`.
"""

from dataclasses import dataclass

from gridrel.errors import NoAnswerError

SECOND = 1e9

# One area whose units follow profiles. Up to the first no step is screened out, or up to the
# second where each step's own result is wanted. The last is for all the questions put to a supply.
UNSCREENED, EVERY_STEP, VARYING_SUPPLY = 0.05 * SECOND, 10 * SECOND, 200 * SECOND
# Units × ticks in one capacity outage table: to keep it exact, and once it is on a grid.
EXACT_TABLE, GRID_TABLE = 2e9, 2e8

# Several areas. Each PATIENT_ limit is for grid_step=0, by which the user agrees to wait.
# Different steps × areas: some tens of seconds' worth, or some minutes'.
TABLES, PATIENT_TABLES = 60_000, 1_000_000
CHAIN, PATIENT_CHAIN = 20 * SECOND, 400 * SECOND
# On a tree: the share of each probability that may be left out, and the work allowed for that.
TREE = ((1e-13, 0.3 * SECOND), (1e-8, 2 * SECOND), (1e-6, 11 * SECOND))
PATIENT_TREE = (*TREE, (1e-6, 300 * SECOND))
# For histograms; and for those of a few cases, or on a grid that is reported anyway.
HISTOGRAM, COARSE_HISTOGRAM = 20 * SECOND, 4 * SECOND
# For all the exact trials of a question about many systems; and the least for one of them.
MANY_SYSTEMS, ONE_OF_MANY = 40 * SECOND, 0.15 * SECOND
APPROXIMATION = 40 * SECOND
# For more samples that only `lole_days` needs.
SAMPLED_DAYS = 2 * SECOND
# States that a study keeps from one aim, and the numbers in them.
KEPT_STATES, KEPT_CELLS = 2**19, 10**7
# To prove a least-cost plan, unless a gap is asked for.
PROOF = 5 * SECOND


class TooSlowError(NoAnswerError):
    """An exact answer would take too long."""


class OverBudget(Exception):
    """A calculation would outgrow its time or memory, so its caller tries a cheaper one."""


@dataclass
class Grid:
    """The step that was `asked` for, where 0 agrees to wait; and the coarsest `used` so far."""

    asked: float | None = None
    used: float = 0.0

    def note(self, step: float) -> None:
        self.used = max(self.used, step)


@dataclass
class Budget:
    limit: float
    spent: float = 0.0

    def spend(self, work: float) -> None:
        self.spent += work
        if self.spent > self.limit:
            raise OverBudget
