"""Running numbered blocks of samples, here or on an executor, and reporting on the way.

A block's random numbers come from the seed and its number, and results are added in order. So
neither the number of workers nor the grouping of blocks into tasks can change a result.
"""

import hashlib
import pickle
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar

from gridrel import budget, checks
from gridrel.cache import TABLES
from gridrel.errors import UnreadableError

_Result = TypeVar("_Result")

# Takes the work done and the work in all, in nominal seconds of one core. They are reckoned from
# the size of the request, never from a clock. It may raise to stop the run.
Progress: TypeAlias = Callable[[float, float], None]


class _Charged(NamedTuple):
    result: Any
    seconds: float

    @property
    def nbytes(self) -> int:
        return getattr(self.result, "nbytes", None) or len(pickle.dumps(self.result))


@dataclass
class Runner:
    """It counts the nominal `seconds` of all the runs for one answer, whichever engine makes them.

    Still to come are at least `to_follow` seconds, and `repeats` times all the work from `since`.
    """

    executor: Executor | None = None
    progress: Progress | None = None
    seconds: float = 0.0
    to_follow: float = 0.0
    repeats: float = 0.0
    since: float = 0.0

    def __post_init__(self) -> None:
        if self.executor is not None and not hasattr(self.executor, "submit"):
            problem = "must be a concurrent.futures executor, or None"
            raise UnreadableError("executor", problem, code="wrong_type")
        if self.progress is not None and not callable(self.progress):
            problem = "must be a function of done and total, or None"
            raise UnreadableError("progress", problem, code="wrong_type")

    def report(self, done: float = 0.0, total: float = 0.0) -> None:
        """Of the run under way."""
        if self.progress is not None:
            end = self.seconds + total + self.to_follow
            self.progress(self.seconds + done, end + self.repeats * (end - self.since))

    def spend(self, seconds: float) -> None:
        self.report(0.0, seconds)
        self.seconds += seconds

    def cached(self, key: bytes, run: Callable[[], _Result]) -> _Result:
        """A sheet often asks twice. Workers are always given their work."""
        return self.prepared(key, run) if self.executor is None else run()

    def prepared(self, key: bytes, run: Callable[[], _Result], to_follow: float = 0.0) -> _Result:
        """A result that is held is charged as if it were not, so the cache changes no answer."""
        before, least = self.seconds, self.to_follow
        self.to_follow = max(least, to_follow)
        try:
            self.report()
            held = TABLES.get(key, lambda: _Charged(run(), self.seconds - before))
            self.seconds = before + held.seconds
            self.report()
        finally:
            self.to_follow = least
        return held.result

    def results(
        self, work: Callable[[int], _Result], blocks: range, seconds_each: float
    ) -> Generator[_Result]:
        """Each block's result, in order. Closing it cancels the tasks not yet started."""
        if self.executor is None:
            yield from map(work, blocks)
            return
        size = max(min(int(budget.TASK / seconds_each), len(blocks) // 16), 1)
        # Every waiting task may hold its own copy of the system.
        most_waiting = min(max(budget.BYTES_AT_ONCE // len(pickle.dumps(work)), 4), 1024)
        waiting: deque[Future[list[_Result]]] = deque()
        try:
            for start in range(0, len(blocks), size):
                waiting.append(self.executor.submit(_task, work, blocks[start : start + size]))
                if len(waiting) == most_waiting:
                    yield from waiting.popleft().result()
            while waiting:
                yield from waiting.popleft().result()
        finally:
            for task in waiting:
                task.cancel()


def checked_seed(seed: float) -> int:
    number, problem = checks.one_whole(seed, "seed"), "{} is too large; enter up to 15 digits"
    checks.require(number <= 1e15, "seed", problem, number, code="too_large")
    return int(number)


def digest(value: object) -> bytes:
    """A key for the cache from all that a value holds."""
    found = hashlib.sha256()
    found.update(pickle.dumps(value, 5, buffer_callback=lambda part: found.update(part.raw())))
    return found.digest()


def _task(work: Callable[[int], _Result], blocks: range) -> list[_Result]:
    return [work(block) for block in blocks]
