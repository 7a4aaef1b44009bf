"""What a study asks of an engine.

Samples are an array whose last axis has a value for each sampled year. An exact engine has one
such year and no error, so the studies do the same arithmetic on either.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from gridrel import checks
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.budget import Grid
from gridrel.engines.monte_carlo import Precision, Runner, checked_seed
from gridrel.errors import NoAnswerError
from gridrel.results import Estimate, Run
from gridrel.system import SystemModel, Ties, installed_capacity

STUDY_METHODS = ("auto", "exact", "simulation")
SAMPLINGS = ("importance", "plain")
_OF_SAMPLES = ("years", "seed", "sampling", "precision")

# The part of the period that each step is in, from 0; or one for them all.
Part: TypeAlias = Integers | int


def checked_sampling(sampling: str | None) -> str:
    return checks.choice(sampling or SAMPLINGS[0], SAMPLINGS, "sampling")


@dataclass(frozen=True)
class Settings:
    """How to calculate. None leaves the choice to the engine.

    Firm MW and extra load go to the `area` of that number, or else to all the areas in proportion
    to their peaks.
    """

    method: str = "auto"
    policy: str = "neighbours_first"
    area: int | None = None
    years: int | None = None
    seed: int | None = None
    runner: Runner = field(default_factory=Runner)
    sampling: str | None = None
    precision: Precision | None = None
    usual_years: int = 1000
    grid: Grid = field(default_factory=Grid)  # which all the engines for one answer share
    effort: float = 1.0  # how many times the usual samples to draw
    systems: int = 1  # how many the question studies, which share the time allowed for exactness
    is_exact_too_slow: bool = False

    @property
    def sampled_years(self) -> int:
        return math.ceil((self.years or self.usual_years) * self.effort)

    def __post_init__(self) -> None:
        if self.method == "exact":
            options = {name: getattr(self, name) for name in _OF_SAMPLES}
            checks.not_applicable("exact draws no samples", **options)
        if self.years is not None:
            checks.one_whole(self.years, "years", least=1)
        checked_seed(self.seed or 0)


class SearchStart(NamedTuple):
    """The engine to search on, its target, the MW to begin at, and any first stride."""

    engine: LoadAtRisk
    target: Floats | float
    added: float
    stride: float | None
    e_fold: float | None = None  # the MW over which the index grows e-fold, if roughly known


class LoadAtRisk(ABC):
    """A system whose risk can be found with more load or less, which is all that a search needs."""

    digits = 8  # to which a search is worth taking, below the size of the system
    tolerance = 1000 * NOISE  # the share by which a risk may pass its target through rounding

    @property
    @abstractmethod
    def size(self) -> float:
        """The larger of the installed MW and the peak."""

    @abstractmethod
    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        """Samples of an index of the system, with `added` MW more load, or firm MW if negative.

        A search gives the risk that it seeks as `near`, so that no time need go into the digits
        of a far smaller one.
        """

    def estimate(self, samples: Floats) -> Estimate:
        return Estimate.with_error(samples[..., 0], np.full(samples.shape[:-1], np.nan))

    def search_start(
        self, index: str, target: Floats | float | LoadAtRisk, guess: float | None, near: float
    ) -> SearchStart:
        """A target may be another system, whose risk is then the one to hold.

        `near` is the answer for a like system.
        """
        target = target.index(index) if isinstance(target, LoadAtRisk) else target
        return SearchStart(self, target, 0.0, guess)

    def is_smooth(self, index: str, added: float, error: float) -> bool:
        """Whether no jump in the index near that load is as large as this share of it."""
        return index == "eens"

    def load_without_search(self, index: str, target: float, argument: str) -> float | None:
        """The most load within a target, where that is known at once. It may refuse the target."""
        return None

    def require_within_reach(  # noqa: B027
        self, index: str, target: float, missed: Floats, argument: str
    ) -> None:
        """Refuse a target that the engine cannot tell from no risk. `missed` is just above it."""


class Engine(LoadAtRisk):
    """Answers every study of one system."""

    method = "exact"
    key: bytes | None = None  # the same for sampled engines that answer alike
    fewest_years = 100  # that usually give a rare risk an error to trust

    def __init__(self, system: SystemModel, settings: Settings) -> None:
        self.system, self.settings, self.network = system, settings, system.network

    def on(self, system: SystemModel) -> Self:
        """The same engine for a changed system. Rows that are in both have the same outages.

        The samples of the two line up, so their difference has its own error.
        """
        engine = type(self)(system, self.settings)
        engine.follow(self)
        return engine

    def follow(self, other: Self) -> None:
        """Take up what an engine for a like system has drawn and learnt."""

    def aimed(self, added: float, *others: tuple[Self, float]) -> list[Self]:
        """This engine and the others, each for about so many MW more load, on one set of samples.

        Their differences are then far tighter than if each drew its own. So are those of the
        engines that `on` makes from them.
        """
        return [self, *(engine for engine, _ in others)]

    def rough_load(self, index: str, level: float, start: float = 0.0) -> float:
        """About the MW more load at which the index is at that level, where samples need aiming."""
        return start

    def eens_with(self, ties: Ties) -> Floats:
        """Samples of eens with slightly higher limits on the same ties, and the same outages."""
        return self.on(self.system.changed(ties=ties)).index("eens")

    def days(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        """As `risk`, for lole_days and deficit_days. No day is in two parts. NaN is not known."""
        return np.full((2, 2, len(rows), parts), np.nan)

    @abstractmethod
    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        """Samples of the fall in eens as each group of resources grows, and for a firm MW.

        A group's is for a whole share of its size.
        """

    @abstractmethod
    def risk(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        """Values and errors, by lolh and eens, by these rows of areas and system, by parts."""

    @abstractmethod
    def risk_by_weather_year(self, row: int) -> Floats:
        """Values and errors, by lolh and eens, by weather years."""

    @property
    def run(self) -> Run:
        return Run(self.method)

    @cached_property
    def size(self) -> float:
        peak = sum(abs(load.level).max() for load in self.system.loads.load)
        return float(max(sum(map(installed_capacity, self.network.supply)), peak, 1.0))

    @cached_property
    def share(self) -> Floats:
        """Each area's part of the MW that are added."""
        peaks = np.array([max(load.peak, 0.0) for load in self.system.loads.load])
        if self.settings.area is not None:
            return np.eye(len(peaks))[self.settings.area]
        return peaks / peaks.sum() if peaks.any() else np.full(len(peaks), 1 / len(peaks))

    def by_group(self, by_unit_row: Floats, groups: Sequence[Integers]) -> Floats:
        """Each group's total, from values for the rows of the areas' fleets, end to end."""
        return np.array(
            [by_unit_row[np.isin(self.network.unit_rows, group)].sum(axis=0) for group in groups]
        )

    def has_clear_risk(self) -> bool:
        """Whether it is known already that the system is sometimes short, and mostly not."""
        return False

    def require_deficits(self, samples: Floats, system: str = "the system") -> None:
        if not samples.any():
            problem = f"{system} is never short, so there is no risk to measure by; raise the load"
            raise NoAnswerError("loads", problem, code="no_risk")

    def require_within_reach(
        self, index: str, target: float, missed: Floats, argument: str
    ) -> None:
        if target <= 0 and not self.system.is_certain:
            problem = "a risk of 0 can be found only exactly and for one area; allow some risk"
            raise NoAnswerError(argument, problem, code="zero_target")

    def unseen(self, samples: Floats) -> float:
        """The share of a mean that one more year with a deficit could change."""
        return 0.0
