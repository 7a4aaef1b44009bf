"""PRAS's .pras files."""

import re
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from gridrel import UnreadableError
from gridrel.io.cases import hdf5
from gridrel.io.cases.case import MAX_PROFILE_VALUES, Case, Steps, Values, check_version
from gridrel.io.cases.folders import damaged
from gridrel.io.cases.rates import NEVER, Outages, Rates
from gridrel.limits import MAX_LOAD_STEPS, MAX_UNITS, check_size

_VERSIONS = (0, 5), (0, 8)
_HOURS = {"sec": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0}
_PREFIXES = {"k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}
_GROUPS = "regions generators storages generatorstorages demandresponses interfaces lines"
_VALUES_AT_ONCE = 2**22
_YEAR = 8760


def read_pras(file: Any, path: Path, rates: Rates) -> Case:
    version = hdf5.text(file.attrs["pras_dataversion"])
    numbers = tuple(map(int, re.findall(r"\d+", version)[:2]))
    check_version(str(path), "PRAS's format", numbers, *_VERSIONS, "save it with a newer PRAS")
    steps = _steps(file, path)
    to_mw = _choice(file, "power_unit", {f"{key}W": n for key, n in _PREFIXES.items()}, path)
    to_mwh = _choice(file, "energy_unit", {f"{key}Wh": n for key, n in _PREFIXES.items()}, path)
    groups = {name: _Group(file, name, path, steps, to_mw, to_mwh) for name in _GROUPS.split()}
    regions = groups["regions"]
    case = Case(str(path), f"a PRAS system of format {version}", steps, regions.names, rates)
    for area, mw in zip(regions.names, regions.values("load"), strict=True):
        case.add_load(area, mw * regions.to_mw)
    _add_generators(case, groups["generators"])
    _add_stores(case, groups["storages"])
    _add_stores(case, groups["generatorstorages"])
    _add_demand_response(case, groups["demandresponses"])
    _add_lines(case, groups["lines"], groups["interfaces"])
    unread = [name for name in file if name not in groups]
    unread += [name for group in groups.values() for name in group.unread()]
    if unread:
        case.approximate("data that gridrel does not know are left out", *unread, mw=np.inf)
    return case


class _Group:
    """One kind of item, such as the generators. One that the file lacks has no items."""

    def __init__(
        self, file: Any, name: str, path: Path, steps: Steps, to_mw: float, to_mwh: float
    ) -> None:
        self.name, self.to_mw, self.to_mwh = name, to_mw, to_mwh
        self._path, self._steps, self._read = path, steps, {"_core"}
        self._group = file[name] if name in file else {}  # noqa: SIM401
        self._core: Any = ()
        if name in file or name == "regions":
            size = self._dataset("_core").shape[0]
            check_size(size, MAX_UNITS, str(path), name, "merge the smallest")
            for dataset in self._group:
                hdf5.check_array(self._group[dataset], path)
            self._core = self._dataset("_core")[:] if size else ()

    def __len__(self) -> int:
        return len(self._core)

    def texts(self, field: str) -> list[str]:
        return [hdf5.text(value) for value in self._core[field]] if len(self) else []

    @property
    def names(self) -> list[str]:
        return self.texts("name")

    def values(self, name: str, default: float | None = None, most: float = np.inf) -> list[Values]:
        """For each item a number, or one for each step if it varies, in the file's units."""
        self._read.add(name)
        if not len(self) or (default is not None and name not in self._group):
            return [default] * len(self)
        dataset, steps = self._dataset(name), self._steps.size
        if dataset.shape not in ((steps, len(self)), (len(self),)):
            raise self._damaged(f"{name} has the shape {dataset.shape}, not {steps, len(self)}")
        first = np.ravel(dataset[:] if len(dataset.shape) == 1 else dataset[:1])
        self._check(name, first, most)
        # Most columns never change, so the whole array is never held at once.
        chunk = (dataset.chunks or (1,))[0]
        rows = max(_VALUES_AT_ONCE // (chunk * len(self)), 1) * chunk
        varying: dict[int, Any] = {}
        for top in range(0, steps if len(dataset.shape) > 1 else 0, rows):
            block = dataset[top : top + rows]
            changed = np.flatnonzero((block != first).any(axis=0))
            size = len(varying.keys() | set(changed.tolist())) * steps
            things = f"values that vary in {self.name}/{name}"
            check_size(size, MAX_PROFILE_VALUES, str(self._path), things, "import fewer years")
            self._check(name, block := block[:, changed], most)
            for item, column in zip(changed.tolist(), block.T, strict=True):
                if item not in varying:
                    varying[item] = np.full(steps, first[item], dataset.dtype)
                varying[item][top : top + rows] = column
        return [varying.get(item, float(value)) for item, value in enumerate(first)]

    def outages(self) -> list[Outages]:
        failure, repair = (self.values(f"{n}probability", most=1) for n in ("failure", "repair"))
        known: dict[tuple[bytes, bytes], Outages] = {}
        found = []
        for pair in zip(failure, repair, strict=True):
            key = np.asarray(pair[0]).tobytes(), np.asarray(pair[1]).tobytes()
            if key not in known:
                known[key] = _outages(*pair, self._steps)
            found.append(known[key])
        return found

    def ignore(self, *names: str) -> None:
        self._read.update(names)

    def unread(self) -> list[str]:
        return [f"{self.name}/{n}" for n in self._group if len(self) and n not in self._read]

    def _check(self, name: str, values: Any, most: float) -> None:
        if not (np.isfinite(values) & (values >= 0) & (values <= most)).all():
            raise self._damaged(f"{name} has values that are negative, too large or no numbers")

    def _dataset(self, name: str) -> Any:
        if name not in self._group:
            raise self._damaged(f"{name} is missing")
        return self._group[name]

    def _damaged(self, problem: str) -> UnreadableError:
        return damaged(str(self._path), f"{self.name}/{problem}")


def _choice(file: Any, attribute: str, choices: dict[str, float], path: Path) -> float:
    word = hdf5.text(file.attrs[attribute])
    if word not in choices:
        problem = f'has the {attribute} "{word[:20]}"; use one of {", ".join(choices)}'
        raise UnreadableError(str(path), problem, code="wrong_unit")
    return choices[word]


def _steps(file: Any, path: Path) -> Steps:
    size, length = (int(hdf5.text(file.attrs[f"timestep_{n}"])) for n in ("count", "length"))
    check_size(size, MAX_LOAD_STEPS, str(path), "steps", "import fewer years")
    hours = length * _choice(file, "timestep_unit", _HOURS, path)
    first = datetime.fromisoformat(hdf5.text(file.attrs["start_timestamp"])).replace(tzinfo=None)
    start = np.datetime64(first, "s") + np.arange(size) * np.timedelta64(round(hours * 3600), "s")
    years = round(size * hours / _YEAR)
    if years < 2 or abs(size * hours - years * _YEAR) > 1e-6 or size % years:
        return Steps(size, hours, start)
    # Such years have no leap days, so the file's clock runs slow. Each gets the same dates.
    one = start[: size // years]
    labels = np.repeat(first.year + np.arange(years), len(one))
    return Steps(size, hours, np.tile(one, years), labels)


def _outages(failure: Values, repair: Values, steps: Steps) -> Outages:
    if not np.any(failure):
        return NEVER
    mttr = steps.hours / float(np.mean(repair)) if np.any(repair) else np.nan
    if not (np.ndim(failure) or np.ndim(repair)):
        return Outages(failure / (failure + repair), mttr)
    failures, repairs = (
        np.broadcast_to(chance, steps.size).tolist() for chance in (failure, repair)
    )
    rate, rates = failures[0] and failures[0] / (failures[0] + repairs[0]), []
    for fails, repaired in zip(failures, repairs, strict=True):
        rates.append(rate := rate * (1 - repaired) + (1 - rate) * fails)
    return Outages(np.array(rates), mttr)


def _add_generators(case: Case, group: _Group) -> None:
    items = group.names, group.texts("region"), group.texts("category"), group.outages()
    for name, area, class_, outages, mw in zip(*items, group.values("capacity"), strict=True):
        if np.ndim(outages.rate):
            text = "changing probabilities give the same outage rates, with one mean repair time"
            case.note("assumed", text, name)
        case.add_unit(name, area, class_, mw * group.to_mw, outages)


def _add_stores(case: Case, group: _Group) -> None:
    has_inflow, hours = group.name == "generatorstorages", case.steps.hours
    sizes = ["chargecapacity", "dischargecapacity"]
    sizes += ["gridinjectioncapacity", "gridwithdrawalcapacity"] if has_inflow else []
    shares = ["chargeefficiency", "dischargeefficiency", "carryoverefficiency"]
    data = {name: group.values(name) for name in [*sizes, "energycapacity"]}
    data |= {name: group.values(name, most=1) for name in shares}
    inflows, initial = group.values("inflow", 0.0), group.values("initialsoc", 0.0, most=1)
    items = group.names, group.texts("region"), group.texts("category"), group.outages()
    for item, (name, area, class_, outages) in enumerate(zip(*items, strict=True)):
        mw = {key: case.steady(data[key][item] * group.to_mw, key, name) for key in sizes}
        power, charge = mw["dischargecapacity"], mw["chargecapacity"]
        into, out, kept = (case.steady(data[key][item], key, name, power) for key in shares)
        mwh = data["energycapacity"][item] * group.to_mwh
        energy = case.steady(mwh, "energycapacity", name, power / (np.max(mwh) or 1)) * out
        columns = {"efficiency": into * out or 1.0, "initial": float(np.ravel(initial[item])[0])}
        columns |= {"self_discharge": 1 - kept ** (1 / hours), "charge_power": charge * (into > 0)}
        inflow = inflows[item] * group.to_mw
        if has_inflow:
            stored = columns["charge_power"] if energy and power else 0.0
            columns |= {"max_stored_inflow": stored, "inflow_efficiency": columns["efficiency"]}
            columns["charge_power"] = min(stored, mw["gridwithdrawalcapacity"])
            power = _generator_power(case, name, mw, inflow, stored or columns["initial"] * energy)
            if stored and np.any(inflow) and outages.can_fail:
                case.approximate("inflow is stored during an outage, when PRAS spills it", name)
            if columns["charge_power"] and np.max(inflow) + columns["charge_power"] > stored:
                text = "chargecapacity limits charging from the grid and from inflow apart"
                case.approximate(text, name)
        case.note("assumed", "stores begin each weather year empty, or at their initialsoc")
        case.add_store(name, area, class_, power, energy, outages, inflow=inflow, **columns)


def _generator_power(
    case: Case, name: str, mw: dict[str, float], inflow: Values, holds: float
) -> float:
    """PRAS limits the output, and within that what comes from the store. We have one limit."""
    injection, discharge = mw["gridinjectioncapacity"], mw["dischargecapacity"]
    if not holds:
        return injection
    most = np.minimum(discharge + inflow, injection)
    return case.steady(most, "dischargecapacity plus inflow", name)


def _add_demand_response(case: Case, group: _Group) -> None:
    keys = "borrowcapacity", "paybackcapacity"
    sizes = [group.values(key) for key in (*keys, "energycapacity")]
    group.ignore("borrowefficiency", "paybackefficiency", "borrowedenergyinterest")
    group.ignore("allowablepaybackperiod")
    items = group.names, group.texts("region"), group.texts("category"), group.outages()
    for name, area, class_, outages, borrow, payback, mwh in zip(*items, *sizes, strict=True):
        power = case.steady(borrow * group.to_mw, keys[0], name)
        charge = case.steady(payback * group.to_mw, keys[1], name)
        energy = case.steady(mwh * group.to_mwh, "energycapacity", name, 0.0)
        text = "demand response is a store that starts full, with no deadline, loss or interest"
        case.approximate(text, name, mw=power)
        case.add_store(name, area, class_, power, energy, outages, charge_power=charge)


def _add_lines(case: Case, lines: _Group, interfaces: _Group) -> None:
    def limits(group: _Group) -> list[tuple[Any, Any]]:
        ends = zip(group.texts("region_from"), group.texts("region_to"), strict=True)
        ways = zip(group.values("forwardcapacity"), group.values("backwardcapacity"), strict=True)
        mw = ((forward * group.to_mw, back * group.to_mw) for forward, back in ways)
        # A line may run against its interface, so both are put in one order.
        pairs = zip(ends, mw, strict=True)
        return [(end, way) if end[0] < end[1] else (end[::-1], way[::-1]) for end, way in pairs]

    between = defaultdict(list)
    for name, (ends, mw), outages in zip(lines.names, limits(lines), lines.outages(), strict=True):
        between[ends].append((name, mw, outages))
    of_interfaces = dict(limits(interfaces))
    for (start, end), members in between.items():
        total = [sum(mw[way] for _, mw, _ in members) for way in (0, 1)]
        most = of_interfaces.get((start, end), total)
        capped, interface = list(map(np.minimum, total, most)), f"{start} to {end}"
        if any(np.any(limit < whole) for limit, whole in zip(most, total, strict=True)):
            if len(members) == 1 or not any(outages.can_fail for *_, outages in members):
                members = [(interface, capped, members[0][2])]
            else:
                text = "an interface that limits lines which can fail becomes an area with no load"
                case.note("read", text, interface)
                case.loads.setdefault(interface, np.zeros(case.steps.size))
                case.add_tie(interface, (interface, end), capped)
                end = interface
        for name, mw, outages in members:
            case.add_tie(name, (start, end), mw, outages)
