"""A case as its reader builds it up, and the system that it becomes."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gridrel import GridrelError, NoAnswerError, System, UnreadableError
from gridrel.arrays import Floats, Timestamps
from gridrel.diagnostics import Diagnostic, Kind, Option, collect, report
from gridrel.io.cases.headers import profile_header
from gridrel.io.cases.rates import NEVER, Outages, Rates
from gridrel.io.reader.hints import counted
from gridrel.limits import MAX_AREA_STEPS, MAX_AREAS, MAX_LOAD_STEPS, check_size
from gridrel.system import SYSTEM, AreaLoads, Fleet, Load, Rows, Storage, Ties, listed, name_key

# A number, or one for each step.
Values: TypeAlias = Any
Version: TypeAlias = tuple[int, ...]
MAX_PROFILE_VALUES = 100_000_000
# An error of this share of the peak load can double the risk.
_MATERIAL = 0.02
# A row with no unit size that is above this is more likely a fleet than a unit.
_LARGEST_UNIT, _LARGEST_SHARE = 1700.0, 0.1
UNLIMITED = 1e9


class Steps(NamedTuple):
    """`hours` is the length of every step, or of each."""

    size: int
    hours: Values
    start: Timestamps | None = None
    weather_year: Any = None


@dataclass
class _Output:
    """Rows of one class and area that follow the weather and never fail."""

    names: list[str]
    capacity: float
    mw: Floats


class Case:
    """`path` names it in messages."""

    def __init__(self, path: str, kind: str, steps: Steps, areas: Sequence[str], rates: Rates):
        fewer = "import fewer years or areas"
        check_size(steps.size, MAX_LOAD_STEPS, path, "steps", fewer)
        check_size(len(areas), MAX_AREAS, path, "areas", "cluster the network first")
        check_size(len(areas) * steps.size, MAX_AREA_STEPS, path, "loads", fewer)
        keys = [name_key(area) for area in areas]
        if alike := [area for area, key in zip(areas, keys, strict=True) if keys.count(key) > 1]:
            problem = f"has areas whose names differ too little: {listed(alike)}; rename them"
            raise UnreadableError(path, problem, code="ambiguous_area")
        self.path, self.kind, self.steps, self.rates = path, kind, steps, rates
        self.loads = {area: np.zeros(steps.size) for area in areas}
        self._rows: dict[type[Rows], list[dict[str, Any]]] = {Fleet: [], Ties: [], Storage: []}
        self._outputs: dict[tuple[str, str], _Output] = {}
        self._profiles: dict[str, Floats] = {}
        self._headers: dict[tuple[str, bytes], str] = {}
        self._notes: dict[tuple[Kind, str, str], list[str]] = {}
        self._at_stake: dict[tuple[Kind, str, str], float] = {}
        self._unsized: list[tuple[str, float]] = []

    def refuse_stores(self, steps: str, fix: str) -> None:
        """For `steps` that are no run of time."""
        if self._rows[Storage]:
            problem = f"{steps}, which cannot carry storage"
            raise NoAnswerError(self.path, problem, code="not_chronological", fix=fix)

    def note(self, kind: Kind, text: str, *names: str, code: str = "") -> None:
        """Notes with one text are given once, with all of their names."""
        self._notes.setdefault((kind, code or kind, text), []).extend(names)

    def approximate(self, text: str, *names: str, mw: float = 0.0) -> None:
        """`mw` is by how much it may misstate the supply or the load."""
        self.note("doubt", text, *names, code="approximated")
        key: tuple[Kind, str, str] = "doubt", "approximated", text
        self._at_stake[key] = self._at_stake.get(key, 0.0) + mw

    def steady(self, values: Values, what: str, name: str, mw_each: float = 1.0) -> float:
        """For a column that has no profile. One more of the value is worth `mw_each`."""
        if not np.ptp(values):
            return float(np.ravel(values)[0])
        total = sum(self.loads.values())
        highest = values[total >= np.quantile(total, 0.9)]
        text = f"{what} varies, and is held at its mean in the tenth of the steps with most load"
        self.approximate(text, name, mw=mw_each * float(abs(highest - highest.mean()).max()))
        return float(highest.mean())

    def add_load(self, area: str, mw: Values) -> None:
        self.loads[self._known(area, "a load")] += mw

    def add_unit(
        self,
        name: str,
        area: str,
        class_: str,
        mw: Values,
        outages: Outages | None = None,
        *,
        count: int = 1,
        nameplate: float = 0.0,
        unit_size: float = 0.0,
    ) -> None:
        """`mw` is what the whole row can give. Without `outages`, the rates give its class's."""
        self._known(area, name)
        self._check_size(name, mw)
        if not np.any(mw):
            self.note("passed_over", "rows with no capacity", name)
            return
        capacity = max(float(np.max(mw)), nameplate)
        is_steady = not np.ptp(mw)
        if outages is None:
            outages = self.rates.of(class_)
            if unit_size := outages.unit_size or unit_size:
                count = max(round(capacity / unit_size), 1)
            elif outages.can_fail:
                self._unsized.append((name, capacity))
        if not (is_steady or outages.can_fail):
            empty = _Output([], 0.0, np.zeros(self.steps.size))
            output = self._outputs.setdefault((area, class_), empty)
            output.names.append(name)
            output.capacity += capacity
            output.mw += mw
            return
        row = {"name": name, "class": class_, "area": area, "capacity": capacity / count}
        row |= {"count": count, "outage_rate": outages.rate, "mttr": outages.mttr}
        if is_steady:
            row["capacity"] = float(np.max(mw)) / count
        else:
            row["output_profile"] = self._profile(name, "output", mw / capacity)
        if np.ndim(outages.rate):
            row["outage_profile"] = self._profile(name, "outages", outages.rate)
            del row["outage_rate"]
        self._rows[Fleet].append(row)

    def add_tie(
        self, name: str, ends: Sequence[str], limits: Sequence[Values], outages: Outages = NEVER
    ) -> None:
        """`limits` are the MW forward and back."""
        start, end = (self._known(area, name) for area in ends)
        most = [float(np.max(limit)) for limit in limits]
        if start == end or not any(most):
            self.note("passed_over", "ties with no capacity, or within one area", name)
            return
        shares = [limit / top for limit, top in zip(limits, most, strict=True) if top]
        if not np.allclose(shares[0], shares[-1], rtol=1e-12, atol=0):
            if outages.can_fail:
                self.approximate("a tie's two directions vary apart, and so fail apart", name)
            self.add_tie(f"{name} forward", ends, [limits[0], 0.0], outages)
            self.add_tie(f"{name} back", ends, [0.0, limits[1]], outages)
            return
        row = {"from": start, "to": end, "capacity": most[0], "reverse_capacity": most[1]}
        if np.ptp(shares[0]):
            row["capacity_profile"] = self._profile(name, "limit", shares[0])
        self._rows[Ties].append(row | self._steady_outages(outages, name, max(most)))

    def add_store(
        self,
        name: str,
        area: str,
        class_: str,
        power: float,
        energy: float,
        outages: Outages | None = None,
        *,
        inflow: Values = 0.0,
        **columns: float,
    ) -> None:
        """`energy` and `inflow` are as they reach the grid. The rest are columns of `Storage`."""
        self._check_size(name, [power, energy])
        if not power or not (energy or np.any(inflow)):
            self.note("passed_over", "rows with no capacity", name)
            return
        row = {"name": name, "class": class_, "area": self._known(area, name)}
        numbers = {"power": power, "energy": energy, **columns}
        if np.ptp(inflow):
            row["inflow_profile"] = self._profile(name, "inflow", inflow)
        else:
            numbers["inflow"] = float(np.max(inflow))
        if outages is None:
            outages = self.rates.if_given(class_)
            if count := outages.unit_size and max(round(power / outages.unit_size), 1):
                sizes = ("power", "energy", "charge_power", "inflow")
                numbers |= {key: numbers[key] / count for key in sizes if key in numbers}
                numbers["count"] = count
                if np.ptp(inflow):
                    row["inflow_profile"] = self._profile(name, "inflow", inflow / count)
        self._rows[Storage].append(row | numbers | self._steady_outages(outages, name, power))

    def system(self, accept_approximations: bool) -> System:
        self._add_outputs()
        self.rates.require_all(self.path)
        peak = float(np.max(sum(self.loads.values())))
        if not self._rows[Fleet] or not peak > 0:
            lacks = "load" if self._rows[Fleet] else "generating capacity"
            warnings = "".join(f"; {note.problem}" for note in self._diagnostics(only="doubt"))
            raise UnreadableError(self.path, f"has no {lacks}{warnings}", code="empty")
        large = min(_LARGEST_UNIT, _LARGEST_SHARE * peak)
        if names := [name for name, capacity in self._unsized if capacity > large]:
            text = "a large row fails as one unit; if it is a fleet, give its class a unit_size"
            self.note("doubt", text, *names, code="no_unit_size")
        if not accept_approximations:
            self._refuse_material(peak)
        served = {row["area"] for row in self._rows[Fleet]}
        nothing = {"name": "No units", "capacity": 0.0, "outage_rate": 0.0}
        self._rows[Fleet] += [nothing | {"area": area} for area in self.loads if area not in served]
        with collect() as later:
            try:
                units, ties, storage = map(self._table, (Fleet, Ties, Storage))
                system = System(units, self._area_loads(), ties, storage)
            except GridrelError as error:
                raise self._in_the_case(error) from None
        diagnostics = (*self._diagnostics(), *self.rates.diagnostics(), *later)
        report(*diagnostics)
        return system.changed(diagnostics=diagnostics)

    def _check_size(self, name: str, size: Values) -> None:
        if not np.isfinite(size).all() or np.min(size) < 0:
            problem = f'"{name}" has a capacity that is negative or no finite number; correct it'
            raise UnreadableError(self.path, problem, code="out_of_range")

    def _known(self, area: str, name: str) -> str:
        if area not in self.loads:
            problem = f'"{name}" is in "{area}", which is not among the areas; correct it'
            raise UnreadableError(self.path, problem, code="unknown_area")
        return area

    def _steady_outages(self, outages: Outages, name: str, mw: float) -> dict[str, Any]:
        if not outages.can_fail:
            return {}
        rate = self.steady(outages.rate, "the outage rate of a tie or a store", name, mw)
        return {"outage_rate": rate, "mttr": outages.mttr}

    def _profile(self, name: str, kind: str, values: Floats) -> str:
        """Its header. Rows whose values are the same share one."""
        values = np.ascontiguousarray(values, dtype=float)
        key = kind, hashlib.sha256(values.data).digest()
        if key not in self._headers:
            size = (len(self._profiles) + 1) * self.steps.size
            fix = "import fewer years"
            check_size(size, MAX_PROFILE_VALUES, self.path, "values of profiles", fix)
            unit = "MW" if kind == "inflow" else ""
            header = profile_header(f"{name} {kind}", unit, self._profiles)
            self._headers[key], self._profiles[header] = header, values
        return self._headers[key]

    def _add_outputs(self) -> None:
        while self._outputs:
            area, class_ = key = next(iter(self._outputs))
            output = self._outputs.pop(key)
            name = output.names[0]
            if len(output.names) > 1:
                name = f"{class_} in {area}"
                text = "rows that vary and never fail are summed for each class and area"
                self.note("read", text, *output.names)
            row = {"name": name, "class": class_, "area": area, "count": 1, "outage_rate": 0.0}
            profile = self._profile(name, "output", np.minimum(output.mw / output.capacity, 1.0))
            self._rows[Fleet].append(row | {"capacity": output.capacity, "output_profile": profile})

    def _refuse_material(self, peak: float) -> None:
        if sum(self._at_stake.values()) <= _MATERIAL * peak:
            return
        parts = [
            _with_names(key[2], self._notes[key]) + (f", {mw:,.0f} MW" if mw < np.inf else "")
            for key, mw in sorted(self._at_stake.items(), key=lambda item: -item[1])
            if mw
        ]
        problem = (
            f"needs approximations that may change the answer greatly, beside a peak of "
            f"{peak:,.0f} MW: {'; '.join(parts)}"
        )
        fix = "to go on all the same, give ", Option("accept_approximations", True)
        raise NoAnswerError(self.path, problem, code="too_approximate", fix=fix)

    def _diagnostics(self, only: Kind | None = None) -> list[Diagnostic]:
        read = f"{self.kind}, with {counted(len(self.loads), 'area')}"
        notes = {("read", "read", read): [], **self._notes}
        return [
            Diagnostic("case", kind, _with_names(text, names), code=code)
            for (kind, code, text), names in notes.items()
            if only in (None, kind)
        ]

    def _table(self, kind: type[Rows]) -> Any:
        rows, schema, columns = self._rows[kind], kind.schema(), {}
        for header in dict.fromkeys(header for row in rows for header in row):
            column = [row.get(header, np.nan if schema[header].is_number else "") for row in rows]
            if header == "count":
                column = [row.get(header, 1) for row in rows]
            is_area = header in ("area", "from", "to")
            columns[header] = list(map(_area_name, column)) if is_area else column
        return kind.of_columns(columns) if rows else None

    def _area_loads(self) -> AreaLoads:
        size, hours, start, years = self.steps
        lengths = hours if np.ndim(hours) or size == 1 else None
        shared = {"start": start, "weather_year": years, "profiles": self._profiles}
        loads = {}
        for area, mw in self.loads.items():
            loads[_area_name(area)], shared = Load.steps(mw, hours=lengths, **shared), {}
        return AreaLoads(loads).timed(step_hours=hours if lengths is None else None)

    def _in_the_case(self, error: GridrelError) -> GridrelError:
        """Our tables' row numbers mean nothing to the case's owner, but its names do."""
        rows = next((rows for kind, rows in self._rows.items() if kind.table == error.argument), [])
        if rows and error.row:
            row = rows[error.row - 1]
            name = row.get("name") or f"{row['from']} to {row['to']}"
            error.argument, error.row = f'{error.argument}, "{name}"', None
        error.argument = f"{self.path}, {error.argument}"
        return error


def check_version(
    place: str, what: str, found: Version, oldest: Version, newest: Version, upgrade: str
) -> None:
    """`upgrade` is the fix for one that is too old."""
    if not oldest <= found <= newest:
        has, first, last = (".".join(map(str, version)) for version in (found, oldest, newest))
        problem = f"has {what} {has}, and gridrel reads {first} to {last}"
        fix = "look for a newer gridrel" if found > newest else upgrade
        raise UnreadableError(place, problem, code="unsupported_version", fix=fix)


def _area_name(name: str) -> str:
    return f"{name} area" if name_key(name) == SYSTEM else name


def _with_names(text: str, names: Sequence[str]) -> str:
    return f"{text} ({listed(names)})" if names else text
