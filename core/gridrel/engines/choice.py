"""Which engine answers a question."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from gridrel.budget import TooSlowError
from gridrel.engines.common_error import CommonError
from gridrel.engines.exact import OneArea, Radial
from gridrel.engines.interface import Engine, Settings
from gridrel.engines.sequential import Sequential
from gridrel.engines.state_sampling import StateSampling
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.system import Network, SystemModel, listed

_Answer = TypeVar("_Answer")


def choose_engine(
    system: SystemModel, settings: Settings, index: str = "eens", by_area: bool = False
) -> Engine:
    """The one for a question about this index, of the system or of single areas."""
    network = system.network
    if index.endswith("days") and not system.loads.is_chronological:
        problem = f"{index} needs loads in order of time; use lolh"
        raise UnreadableError("index", problem, code="no_chronology")
    if index.endswith("days") and system.timeline.lengths.max() > 24:
        problem = f"{index} needs steps of a day or less; use lolh"
        raise UnreadableError("index", problem, code="no_days")
    obstacles = {
        "the system has stores": system.has_stores,
        loop_in(network): network.loop,
        "deficit_days depends on the order of outages": index == "deficit_days",
        "the areas share a deficit": by_area and settings.policy == "shared" and network.corridors,
        "exact would take too long": settings.is_exact_too_slow,
    }
    reason = next((reason for reason, holds in obstacles.items() if holds), "")
    is_left_open = settings.method == "auto" and settings.years is None
    is_left_open &= settings.sampling != "plain"
    # With nothing left to chance, one sequential year is exact.
    needs_years = system.has_stores or index.endswith("days") or system.is_certain
    kind: type[Engine] = OneArea if len(system.area) == 1 else Radial
    if (network.loop or settings.is_exact_too_slow) and is_left_open and not needs_years:
        kind = StateSampling
    elif reason or settings.method == "simulation":
        return sequential_engine(system, settings, reason)
    if system.load_correlation:
        return CommonError(system, settings, kind)
    return kind(system, settings)


def sequential_engine(
    system: SystemModel, settings: Settings, reason: str, whole_years: bool = False
) -> Sequential:
    _refuse_exact(settings.method, reason)
    if system.is_certain:
        # There is nothing to aim at, so a pilot run would be wasted.
        settings = replace(settings, sampling="plain")
    return Sequential(system, settings, whole_years)


def exact_or_sampled(
    method: str,
    obstacle: str,
    exact: Callable[[], _Answer],
    sampled: Callable[[], _Answer],
    grid_step: float | None = None,
) -> _Answer:
    """The method `auto` is exact, unless there is an obstacle or that would take too long.

    A `grid_step` asks for the exact method, so samples do not stand in when it is too slow.
    """
    if obstacle:
        _refuse_exact(method, obstacle)
    elif method != "simulation":
        try:
            return exact()
        except TooSlowError:
            if method == "exact" or grid_step is not None:
                raise
    return sampled()


def loop_in(network: Network) -> str:
    """As an obstacle to an exact answer, or empty."""
    return f"{listed(network.loop)} form a loop" if network.loop else ""


def _refuse_exact(method: str, reason: str) -> None:
    if method == "exact":
        problem = f"cannot be exact, since {reason}; use auto or simulation"
        raise NoAnswerError("method", problem, code="not_exact")
