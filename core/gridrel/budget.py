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
# Joint states of its blocks. Beyond the first, each step has one table of the second's size.
LISTED_STATES, MERGED_STATES = 2**17, 2**14
BATCH_STATES = 2**16  # times the steps: few enough to stay in the processor's cache
KEPT_BYTES = 400 * 2**20  # of its tables
# Units × ticks in one capacity outage table: to keep it exact, and once it is on a grid.
EXACT_TABLE, GRID_TABLE = 2e9, 2e8
# For the cheapest build, in table entries handled: some seconds' worth each.
BUILD_BOUNDS, BUILD_TRIALS = 4e9, 4e9
# For a maintenance plan: the moves, and the states × kinds of unit of a table for each week.
MAINTENANCE_MOVES, WEEKLY_TABLES = 40_000, 100_000

# Several areas. Each PATIENT_ limit is for grid_step=0, by which the user agrees to wait.
# Different steps × areas: some tens of seconds' worth, or some minutes'.
TABLES, PATIENT_TABLES = 60_000, 1_000_000
CHAIN, PATIENT_CHAIN = 20 * SECOND, 400 * SECOND
CHAIN_TIE_STATES = 64
# Nothing is screened out up to so many pieces and tables (a year of maintenance makes about as
# many), nor up to so many choices of a level in each area of a chain.
FEW_PIECES, FEW_TABLES, FEW_CHOICES = 20_000, 120, 50
# So few ratings, in whole MW, are quicker as tables than as levels.
FEW_RATINGS = 12
# On a tree: the share of each probability that may be left out, and the work allowed for that.
TREE = ((1e-13, 0.3 * SECOND), (1e-8, 2 * SECOND), (1e-6, 11 * SECOND))
PATIENT_TREE = (*TREE, (1e-6, 300 * SECOND))
TREE_CELLS = 12_000_000  # numbers in one array
# For histograms; and for those of a few cases, or on a grid that is reported anyway.
HISTOGRAM, COARSE_HISTOGRAM = 20 * SECOND, 4 * SECOND
# For all the exact trials of a question about many systems; and the least for one of them.
MANY_SYSTEMS, ONE_OF_MANY = 40 * SECOND, 0.15 * SECOND
APPROXIMATION = 40 * SECOND
# On chords: a new flow's part in the average, and the rounds tried with it. Less damps a swing.
CHORD_ROUNDS = ((0.5, 150), (0.2, 200), (0.05, 400))

# Sampling, in nominal seconds: for a precision, for one task of a worker, and for more states
# that only `lole_days` needs.
PRECISION, TASK, SAMPLED_DAYS = 600.0, 0.5, 2.0
# States that a study keeps from one aim, and the numbers in them.
KEPT_STATES, KEPT_CELLS = 2**19, 10**7
TABLED_STEPS = 1_000_000  # times the tilts
EXPLORED_AREAS = 400  # times all the areas: some seconds' worth
# Sampled years in one batch, the bytes at work, and the share of the cache that they may take.
YEARS_AT_ONCE, BYTES_AT_ONCE, HELD_SHARE = 2**15, 2**27, 0.7

# A least-cost plan, in nominal seconds: for a master problem, and for a proof with no gap given.
ROUGH_PLAN, CAREFUL_PLAN, PROOF = 0.1, 1.0, 5.0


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
