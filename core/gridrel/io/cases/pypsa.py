"""PyPSA's networks."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridrel import UnreadableError
from gridrel.arrays import Timestamps
from gridrel.diagnostics import Option
from gridrel.io.cases.case import UNLIMITED, Case, Steps, Values, check_version
from gridrel.io.cases.folders import Columns, damaged
from gridrel.io.cases.pypsa_files import StoredNetwork
from gridrel.io.cases.rates import Rates
from gridrel.system import listed

_VERSIONS = (0,), (1,)
_ELECTRIC = re.compile(r"ac|dc|el|elec|electric(ity|al)?|power|(low|medium|high)[ _]voltage", re.I)
_SHEDDING = re.compile(
    r"^load$|unserved|not[ _]served|lost[ _]load|(?<![a-z])((load)?shed(ding)?|voll|ens)(?![a-z])",
    re.I,
)
# No fuel costs this much for a MWh, in any of the usual currencies.
_DEAR = 3000.0
_COMPONENTS = "generators loads storage_units stores links lines transformers processes"


def read_pypsa(network: StoredNetwork, rates: Rates, year: int | None) -> Case:
    if major := re.match(r"\d+", network.version):
        check_version(network.name, "PyPSA's major version", (int(major[0]),), *_VERSIONS, "")
    if len(network.static("scenarios")) or len(network.static("scenario")):
        problem = "has several scenarios; export the network of one"
        raise UnreadableError(network.name, problem, code="several_scenarios")
    snapshots, buses = _Snapshots(network, year), network.static("buses")
    carriers = dict(zip(_names(buses), buses.texts("carrier", "AC"), strict=True))
    branches = [network.static(component) for component in ("lines", "transformers")]
    wired = {bus for table in branches for end in "01" for bus in table.texts(f"bus{end}", "")}
    areas = [bus for bus, kind in carriers.items() if bus in wired or _ELECTRIC.fullmatch(kind)]
    if not areas:
        problem = f"has no bus for electricity, only {listed(carriers.values())}; name it AC"
        raise UnreadableError(network.name, problem, code="empty")
    steps, remark = snapshots.steps()
    case = Case(network.name, f"a PyPSA network {network.version}".strip(), steps, areas, rates)
    if remark:
        case.approximate(remark)
    if others := [carrier for bus, carrier in carriers.items() if bus not in case.loads]:
        case.note("read", "buses of other carriers than electricity are not areas", *others)
    # A column of solved sizes is left out of its file if all of them are 0.
    is_solved = any(
        network.static(component).numbers(f"{size}_nom_opt", 0).any()
        for component in _COMPONENTS.split()
        for size in {"stores": "e", "lines": "s", "transformers": "s"}.get(component, "p")
    )
    items = {}
    for component in _COMPONENTS.split():
        items[component] = list(_Component(network, component, snapshots, case, is_solved).items())
        for item in items[component]:
            if unknown := [bus for bus in item.buses if bus not in carriers]:
                raise damaged(network.name, f'"{item.name}" is at an unknown bus, "{unknown[0]}"')
    for load in items["loads"]:
        if load.bus in areas:
            case.add_load(load.bus, -load.number("sign", -1) * load.series("p_set", 0))
    for generator in items["generators"]:
        if generator.bus in areas:
            _add_generator(case, generator)
    for line in items["lines"] + items["transformers"]:
        limit = min(line.size("s_nom"), UNLIMITED) * line.series("s_max_pu", 1)
        case.add_tie(line.name, line.buses, [limit, limit], rates.if_given(line.class_))
        case.approximate("lines carry any flow within their limits, with no load flow")
    for unit in items["storage_units"]:
        if unit.bus in areas:
            _add_storage_unit(case, unit)
    _Sectors(case, items).add()
    if names := [process.name for process in items["processes"]]:
        case.approximate("processes are left out", *names, mw=np.inf)
    if names := _names(network.static("global_constraints")):
        case.note("passed_over", "global constraints", *names)
    case.note("passed_over", "costs, set points, minimum outputs, ramps and unit commitment")
    if not snapshots.can_carry_storage:
        fix = "export the network with a whole year of even snapshots"
        case.refuse_stores("its snapshots stand for unequal or repeated times", fix)
    return case


class _Snapshots:
    """Those of one investment period, if the network has several."""

    def __init__(self, network: StoredNetwork, year: int | None) -> None:
        self.table = table = network.static("snapshots")
        if not len(table):
            raise damaged(network.name, "has no snapshots")
        self.chosen = np.ones(len(table), dtype=bool)
        if "period" in table:
            periods = table.numbers("period")
            self.chosen = periods == (periods[0] if year is None else year)
            if not self.chosen.any() or (year is None and not self.chosen.all()):
                known = ", ".join(f"{period:g}" for period in np.unique(periods))
                problem, fix = f"has the investment periods {known}", Option("year")
                raise UnreadableError(
                    network.name, problem, code="year_needed", fix=("choose one with ", fix)
                )
            year = int(periods[self.chosen][0])
        self.year = year
        self.hours, of_stores = (
            table.numbers(name if name in table else "weightings", 1.0)[self.chosen]
            for name in ("generators", "stores")
        )
        self.can_carry_storage = np.allclose([self.hours, of_stores], self.hours[0])

    def steps(self) -> tuple[Steps, str]:
        """Also what had to be decided about them."""
        hours, start, size = self.hours, self._times(), len(self.hours)
        if not np.allclose(hours, hours[0]):
            return Steps(size, hours, start), ""
        gaps = np.zeros(0) if start is None else np.diff(start) / np.timedelta64(1, "h")
        # A leap day may have been dropped.
        if len(gaps) and not (np.isclose(gaps, hours[0]) | np.isclose(gaps, hours[0] + 24)).all():
            remark = f"snapshots last {hours[0]:g} h, as their weights say; their times disagree"
            return Steps(size, float(hours[0])), remark
        return Steps(size, float(hours[0]), start), ""

    def _times(self) -> Timestamps | None:
        table = self.table
        header = next(
            (h for h in ("timestep", "snapshot") if h in table), next(iter(table.columns))
        )
        texts = table.texts(header)
        if not re.search(r"\d[-/.]\w+[-/.]\d", texts[0]):
            return None
        try:
            return np.array([text[:19] for text in texts], dtype="datetime64[s]")[self.chosen]
        except ValueError:
            problem = "has times that are not written as 2030-01-31 18:00"
            raise damaged(table.place, problem) from None


class _Component:
    def __init__(
        self, network: StoredNetwork, name: str, snapshots: _Snapshots, case: Case, is_solved: bool
    ) -> None:
        self.name, self.case, self.table = name, case, network.static(name)
        self._network, self._snapshots, self.is_solved = network, snapshots, is_solved
        self._series: dict[str, Columns | None] = {}
        self._columns: dict[str, Any] = {}

    def items(self) -> Iterator["_Item"]:
        year, names = self._snapshots.year, _names(self.table)
        if len(set(names)) < len(names):
            raise damaged(self.table.place, "has two rows with one name")
        for row, name in enumerate(names):
            item = _Item(self, row, name)
            built, lifetime = item.number("build_year", 0), item.number("lifetime", np.inf)
            if not item.flag("active", True):
                self.case.note("passed_over", "rows that are not active", name)
            elif year is not None and not built <= year < built + lifetime:
                self.case.note("passed_over", f"rows that are not in service in {year}", name)
            else:
                if year is None and built:
                    text = "every build_year and lifetime counts, as in PyPSA with no periods"
                    self.case.note("assumed", text)
                yield item

    def column(self, kind: str, header: str, default: Any) -> Any:
        if header not in self._columns:
            self._columns[header] = getattr(self.table, kind)(header, default)
        return self._columns[header]

    def series(self, attribute: str, item: str) -> Values | None:
        if attribute not in self._series:
            table = self._series[attribute] = self._network.series(self.name, attribute)
            if table is not None:
                self._check(table)
        table = self._series[attribute]
        if table is None or item not in table.columns:
            return None
        return table.numbers(item)[self._snapshots.chosen]

    def _check(self, table: Columns) -> None:
        snapshots = self._snapshots.table
        if len(table) != len(snapshots):
            raise damaged(table.place, f"has {len(table):,} rows for {len(snapshots):,} snapshots")
        if _names(table) != _names(snapshots):
            raise damaged(table.place, "has other snapshots than the network, or another order")
        known = {*_names(self.table), "", "timestep"}
        if unknown := [name for name in list(table.columns)[1:] if name not in known]:
            raise damaged(table.place, f"has columns for unknown {self.name}: {listed(unknown)}")


class _Item:
    """A row of a component. What its file leaves out takes PyPSA's default."""

    def __init__(self, component: _Component, row: int, name: str) -> None:
        self._component, self._row, self.name = component, row, name
        has_ends = component.name in ("links", "lines", "transformers", "processes")
        self.buses = [self.text(bus, None) for bus in (("bus0", "bus1") if has_ends else ("bus",))]
        self.bus, self.class_ = self.buses[0], self.text("carrier", "") or component.name

    def text(self, header: str, default: str | None) -> str:
        return self._component.column("texts", header, default)[self._row]

    def number(self, header: str, default: float) -> float:
        return float(self._component.column("numbers", header, default)[self._row])

    def flag(self, header: str, default: bool) -> bool:
        return self._component.column("flags", header, default)[self._row]

    def series(self, attribute: str, default: float) -> Values:
        values = self._component.series(attribute, self.name)
        return self.number(attribute, default) if values is None else values

    def size(self, attribute: str) -> float:
        """As solved, if it could be extended."""
        if not self.flag(f"{attribute}_extendable", False):
            return self.number(attribute, 0)
        if self._component.is_solved:
            return self.number(f"{attribute}_opt", 0)
        text = "extendable rows count at their present size, since the network is not solved"
        self._component.case.approximate(text, self.name, mw=np.inf)
        return self.number(attribute, 0)

    def initial(self, level: str, attribute: str, cyclic: str, size: float, charges: bool) -> float:
        """The share of `size` that it holds at the start."""
        if not size:
            return 1.0
        if not (self.flag(cyclic, False) or self.flag(f"{cyclic}_per_period", False)):
            return min(self.number(attribute, 0) / size, 1.0)
        if (solved := self._component.series(level, self.name)) is not None:
            return float(np.clip(solved[-1] / size, 0, 1))
        text = "cyclic stores begin full if they can charge, and otherwise half full"
        self._component.case.note("assumed", text, self.name)
        return 1.0 if charges else 0.5


def _names(table: Columns) -> list[str]:
    return table.texts("name" if "name" in table else next(iter(table.columns)))


def _is_shedding(generator: _Item) -> bool:
    return bool(_SHEDDING.search(generator.class_) or _SHEDDING.search(generator.name))


def _add_generator(case: Case, generator: _Item) -> None:
    name, sign = generator.name, generator.number("sign", 1)
    if _is_shedding(generator):
        case.note("passed_over", "load shedding, which is no capacity", name)
        return
    size = generator.size("p_nom") * sign
    mw = size * generator.series("p_max_pu", 1)
    least = size * generator.series("p_min_pu", 0)
    mw = np.maximum(mw, least) if sign < 0 else mw
    # What it must consume at the least is load.
    case.add_load(generator.bus, np.maximum(-mw, 0.0))
    mw = np.maximum(mw, 0.0)
    if np.any(mw) and np.min(generator.series("marginal_cost", 0)) >= _DEAR * abs(sign):
        text = "generators so dear that they may be load shedding count as capacity"
        case.approximate(text, name, mw=float(np.max(mw)))
    if generator.number("e_sum_max", np.inf) < np.inf:
        case.approximate("a limit on a generator's energy is left out", name, mw=float(np.max(mw)))
    _note_maintenance(case, generator, size)
    unit_size = generator.number("p_nom_mod", 0) * abs(sign)
    case.add_unit(name, generator.bus, generator.class_, mw, nameplate=size, unit_size=unit_size)


def _note_maintenance(case: Case, item: _Item, size: float) -> None:
    if size and item.flag("maintainable", False):
        case.approximate("maintenance that PyPSA schedules is left out", item.name)


def _add_storage_unit(case: Case, unit: _Item) -> None:
    name, size = unit.name, unit.size("p_nom")
    into, out, loss, most, least = (
        case.steady(unit.series(attribute, default), attribute, name, size)
        for attribute, default in [
            *[("efficiency_store", 1), ("efficiency_dispatch", 1), ("standing_loss", 0)],
            *[("p_max_pu", 1), ("p_min_pu", -1)],
        ]
    )
    energy, charge = size * unit.number("max_hours", 1), max(-least * size, 0.0) * (into > 0)
    attributes = "state_of_charge", "state_of_charge_initial", "cyclic_state_of_charge"
    case.add_store(
        *(name, unit.bus, unit.class_, size * most, energy * out),
        inflow=unit.series("inflow", 0) * out,
        efficiency=into * out or 1.0,
        initial=unit.initial(*attributes, energy, charge > 0),
        charge_power=charge,
        self_discharge=loss,
    )


class _Sectors:
    """Links and stores: ties, batteries, and plants that burn another carrier."""

    def __init__(self, case: Case, items: dict[str, list[_Item]]) -> None:
        self._case, self._items = case, items
        self._at: dict[tuple[str, str], list[_Item]] = defaultdict(list)
        for component in ("generators", "loads", "stores", "storage_units"):
            for item in items[component]:
                if not (component == "generators" and _is_shedding(item)):
                    self._at[component, item.bus].append(item)
        # For each bus of another carrier: the links, areas, MW and efficiencies to and from it.
        self._giving: dict[str, list[tuple[_Item, str, Values, Values]]] = defaultdict(list)
        self._taking: dict[str, list[tuple[_Item, str, Values, Values]]] = defaultdict(list)
        self._joined: dict[str, set[str]] = defaultdict(set)

    def add(self) -> None:
        case = self._case
        for link in self._items["links"]:
            self._add_link(link)
        for area in list(case.loads):
            for store in self._at["stores", area]:
                power = min(store.size("e_nom") / float(np.min(case.steps.hours)), UNLIMITED)
                self._add_store([store], area, power, 1.0, power, 1.0)
        for bus in list(dict.fromkeys([*self._giving, *self._taking])):
            self._add_bus(bus)
        loads = [load.name for load in self._items["loads"] if load.bus not in case.loads]
        if loads:
            case.approximate("loads of other carriers than electricity are left out", *loads)

    def _add_link(self, link: _Item) -> None:
        case, start, size = self._case, link.bus, min(link.size("p_nom"), UNLIMITED)
        forward = np.maximum(size * link.series("p_max_pu", 1), 0.0)
        back = np.maximum(-size * link.series("p_min_pu", 0), 0.0)
        _note_maintenance(case, link, size)
        for port in ("", "2", "3", "4", "5"):
            end = link.text(f"bus{port}", "") if port else link.buses[1]
            if not end:
                continue
            share = link.series(f"efficiency{port}", 1)
            if np.min(share) < 0 and end in case.loads:
                self._taking[start].append((link, end, -share * forward, 0.0))
            elif start in case.loads and end in case.loads:
                if np.min(share) < 1:
                    text = "a link's limit is what it delivers, and its losses are left out"
                    case.approximate(text, link.name)
                limits = [forward * share, back]
                case.add_tie(link.name, (start, end), limits, case.rates.if_given(link.class_))
            elif end in case.loads:
                self._giving[start].append((link, end, forward * share, share))
                if np.any(back):
                    self._taking[start].append((link, end, back * share, 1 / share))
            elif start in case.loads:
                self._taking[end].append((link, start, forward, share))
                if np.any(back):
                    self._giving[end].append((link, start, back, 1 / share))
            elif size and np.max(share) > 0:
                self._joined[end].add(start)
                if np.any(back):
                    self._joined[start].add(end)

    def _upstream(self, bus: str) -> set[str]:
        found, left = {bus}, [bus]
        while left:
            more = self._joined[left.pop()] - found
            found |= more
            left += more
        return found

    def _add_bus(self, bus: str) -> None:
        case, stores = self._case, self._at["stores", bus]
        giving = [way for way in self._giving[bus] if np.any(way[2])]
        taking = [way for way in self._taking[bus] if np.any(way[2])]
        sources = self._upstream(bus)
        has_fuel = any(self._at["generators", source] for source in sources)
        is_alone = sources == {bus} and not (self._at["storage_units", bus] or has_fuel)
        is_alone &= not any(bus in others for others in self._joined.values())
        areas = {area for _, area, _, _ in giving + taking}
        if giving and stores and is_alone and len(areas) == 1:
            (power, out), (charge, into) = self._together(giving), self._together(taking)
            self._add_store(stores, areas.pop(), power, out, charge, into)
            if self._at["loads", bus]:
                text = "a load that draws on a store is left out"
                case.approximate(text, bus, mw=max(power, charge))
            return
        is_ample = self._fuel(sources) >= sum(np.max(way[2] / np.max(way[3])) for way in giving)
        for link, area, mw, share in giving:
            if is_ample:
                case.note("assumed", "links from a fuel are units that never lack it", link.name)
            else:
                text = "links from a carrier that may run out are units that never lack it"
                case.approximate(text, link.name, mw=float(np.max(mw)))
            efficiency = float(np.max(share))
            rating = link.size("p_nom") * efficiency * (link.bus == bus)
            unit_size = link.number("p_nom_mod", 0) * efficiency
            case.add_unit(link.name, area, link.class_, mw, nameplate=rating, unit_size=unit_size)
        serves = any(bus in self._upstream(load.bus) for load in self._items["loads"])
        for link, _, mw, share in taking:
            text = "the electricity that links take for other carriers is left out"
            is_needed = serves or not np.any(share)
            case.approximate(text, link.name, mw=float(np.max(mw)) if is_needed else 0.0)

    def _fuel(self, buses: set[str]) -> float:
        """The MW that their generators can always give, beyond their loads."""
        total = 0.0
        for bus in buses:
            for well in self._at["generators", bus]:
                size = well.number("p_nom", 0)
                if well.flag("p_nom_extendable", False):
                    size = min(well.number("p_nom_max", np.inf), UNLIMITED)
                if well.number("e_sum_max", np.inf) == np.inf:
                    total += min(size, UNLIMITED) * np.min(well.series("p_max_pu", 1))
            total -= sum(np.max(load.series("p_set", 0)) for load in self._at["loads", bus])
        return total

    def _together(self, ways: list[tuple[_Item, str, Values, Values]]) -> tuple[float, float]:
        """The MW of some links, and their efficiency."""
        steady = self._case.steady
        mw = [steady(limit, "a link's limit", link.name) for link, _, limit, _ in ways]
        shares = [
            steady(share, "a link's efficiency", link.name, size)
            for (link, _, _, share), size in zip(ways, mw, strict=True)
        ]
        if len(set(shares)) > 1:
            names = (link.name for link, *_ in ways)
            self._case.approximate("the links of one store take their mean efficiency", *names)
        return sum(mw), float(np.average(shares, weights=mw)) if sum(mw) else 1.0

    def _add_store(
        self, stores: list[_Item], area: str, power: float, out: float, charge: float, into: float
    ) -> None:
        case, parts = self._case, []
        for store in stores:
            size = min(store.size("e_nom"), UNLIMITED)
            most, least, loss = (
                case.steady(store.series(attribute, default), attribute, store.name, power)
                for attribute, default in [("e_max_pu", 1), ("e_min_pu", 0), ("standing_loss", 0)]
            )
            share = store.initial("e", "e_initial", "e_cyclic", size * most, charge > 0)
            parts.append(size * np.array([most, least, loss * most, share * most]))
        energy, floor, loss, initial = np.sum(parts, axis=0).tolist()
        case.add_store(
            *(" + ".join(store.name for store in stores), area, stores[0].class_, power),
            energy * out,
            efficiency=into * out or 1.0,
            initial=initial / (energy or 1),
            charge_power=charge,
            min_level=floor / (energy or 1),
            self_discharge=loss / (energy or 1),
        )
