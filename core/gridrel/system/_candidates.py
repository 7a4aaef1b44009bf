"""What could be built: units, stores and ties, each in blocks of one size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple

from gridrel.diagnostics import collect, warn
from gridrel.errors import GridrelError, UnreadableError, located
from gridrel.system._forecast import holds
from gridrel.system._model import SystemModel
from gridrel.system._profiles import Profile, headers_named
from gridrel.system._rows import Rows
from gridrel.system._ties import Ties
from gridrel.system._units import Fleet


class Candidate(NamedTuple):
    """`block` is one row of units, storage or ties. `cost` is for each MW and year, or NaN."""

    name: str
    block: Rows
    cost: float
    max_count: int
    row: int  # in the user's table

    @property
    def size(self) -> float:
        """The MW of one block."""
        return float(self.block.size[0])


def is_offered(candidate: Candidate, year: int | None, scenario: str | None) -> bool:
    """Whether it may stand in that year and scenario. With a date, its first whole year counts."""
    block = candidate.block
    (online,), (retired,) = block.online or (None,), block.retired or (None,)
    if year is not None:
        with located(argument="candidates", row=candidate.row):
            block.require_dates()
        first = (
            online.year + (online > date(online.year, 1, 1)) if isinstance(online, date) else online
        )
        gone = retired.year if isinstance(retired, date) else retired
        if not (first or year) <= year < (gone or year + 1):
            return False
    return scenario is None or holds((block.scenario or ((),))[0], scenario)


class Offer:
    """A system, and the candidates that may be added to it."""

    def __init__(self, system: SystemModel, candidates: Sequence[Candidate]) -> None:
        self.candidates = list(candidates)
        system = system.changed(loads=system.loads.with_profiles(system.shares_of_output()))
        self._blocks = []
        _warn_of_shared_megawatts(system, candidates)
        for candidate in candidates:
            with located(argument="candidates", row=candidate.row):
                block = _in_its_area(candidate.block.undated(), system)
                system = _with_shares(system, block)
            self._blocks.append(block)
        self.system = system

    def built(self, counts: Sequence[int]) -> SystemModel:
        """With so many blocks of each. Every candidate has a row, after those of the system."""
        system, tables = self.system, {}
        for table in dict.fromkeys(block.table for block in self._blocks):
            pairs = zip(self._blocks, counts, strict=True)
            new = [
                block.changed(count=block.count * count)
                for block, count in pairs
                if block.table == table
            ]
            present = [system.tables[table]] if table in system.tables else []
            tables[table] = type(new[0]).joined([*present, *new])
        with self.locating():
            return system.changed(**tables)

    def row_of(self, candidate: int) -> int:
        """Its row in its own table of a built system, from 0."""
        table = self._blocks[candidate].table
        present = len(self.system.tables[table].count) if table in self.system.tables else 0
        return present + sum(block.table == table for block in self._blocks[:candidate])

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Lay an error in a candidate's row of a built system at its row of the candidates."""
        try:
            yield
        except GridrelError as error:
            for at, (candidate, block) in enumerate(
                zip(self.candidates, self._blocks, strict=True)
            ):
                if (error.argument, error.row) == (block.table, self.row_of(at) + 1):
                    error.argument, error.row = "candidates", candidate.row
            raise


def _in_its_area(block: Any, system: SystemModel) -> Rows:
    """It names an area just if the table that it joins does."""
    is_series = not isinstance(system.units, Fleet) and system.units.value.any()
    if isinstance(block, Fleet) and is_series:
        problem = "is a unit, which cannot join units given as a series; give them as a table"
        raise UnreadableError("", problem, code="wrong_form")
    if isinstance(block, Ties):
        for name in (*block.from_, *block.to):
            system.loads.number_of(name, "")
        return block
    if block.area is None and len(system.area) > 1:
        raise UnreadableError(
            "", "is blank; name the candidate's area", column="area", code="blank"
        )
    area = system.area[system.loads.number_of(block.area[0], "") if block.area else 0]
    present: Any = system.tables.get(block.table)
    is_named = len(system.area) > 1 or (present is not None and present.area is not None)
    return block.changed(area=(area,) if is_named else None)


def _with_shares(system: SystemModel, block: Any) -> SystemModel:
    """A profile in MW that no row of the system names is the output of one block."""
    with collect():
        block = block.under(system.loads.load[0])
    for name, share in (pair for pair in block.output_shares if pair[0]):
        [header] = headers_named(name, system.profiles)
        if system.profiles[header].unit == "MW":
            return system.changed(loads=system.loads.with_profiles({header: Profile(share)}))
    return system


def _warn_of_shared_megawatts(system: SystemModel, candidates: Sequence[Candidate]) -> None:
    first: dict[str, Candidate] = {}
    for candidate in candidates:
        for name in candidate.block.profile_names:
            for header in headers_named(name, system.profiles):
                other = first.setdefault(header, candidate)
                is_output = (
                    system.profiles[header].unit == "MW" and candidate.block.table != "storage"
                )
                if is_output and other.size != candidate.size:
                    problem = (
                        f'"{name}" is taken as the output of {other.size:,.6g} MW, as in '
                        f'"{other.name}", and is scaled to this row'
                    )
                    fix = "to be sure, give it as a share of capacity"
                    warn("candidates", problem, candidate.row, code="profile_scaled", fix=fix)
