"""GenX's cases, with the capacities of their results if they have been run."""

import re

import numpy as np

from gridrel import UnreadableError
from gridrel.arrays import Floats
from gridrel.io.cases.case import Case, Steps
from gridrel.io.cases.folders import Columns, Folder, damaged
from gridrel.io.cases.rates import Rates

_UNITS, _STORES = ("thermal", "vre", "must_run"), ("storage", "hydro")
_CAPACITIES, _LINES = "results/capacity.csv", "results/network_expansion.csv"
_YEAR = 8760


def read_genx(folder: Folder, rates: Rates) -> Case:
    if "system/Demand_data.csv" not in folder:
        problem = "has the layout of GenX 0.3 or older; convert it to that of 0.4"
        raise UnreadableError(folder.name, problem, code="unsupported_version")
    demand = folder.table("system/Demand_data.csv")
    headers = [h for h in demand.columns if re.fullmatch(r"(demand|load)_mw_z\d+", h, re.I)]
    if not headers:
        raise damaged(demand.place, 'has no column "Demand_MW_z1" in its first row')
    areas = [header.rpartition("_")[2].lower() for header in headers]
    steps, is_chronological = _steps(demand)
    case = Case(folder.name, "a GenX case", steps, areas, rates)
    for area, header in zip(areas, headers, strict=True):
        case.add_load(area, demand.numbers(header))
    variability = folder.series("system/Generators_variability.csv")
    if len(variability) != len(demand):
        problem = f"has {len(variability):,} rows for {len(demand):,} steps of demand"
        raise damaged(variability.place, problem)
    results = folder.table(_CAPACITIES) if _CAPACITIES in folder else None
    if results:
        case.note("read", f"the capacities of {_CAPACITIES}")
    if later := [name for name in folder.names() if re.fullmatch(r"results_\d+", name)]:
        case.approximate("later runs are left out; rename one to results to use it", *later)
    for name in folder.names("resources"):
        if name.lower().endswith(".csv") and not name.lower().startswith("resource_"):
            table = folder.table(f"resources/{name}")
            _Resources(case, name[:-4], table, results, variability).add()
    if len(areas) > 1:
        _add_lines(case, folder)
    case.note("passed_over", "costs, policies, demand curtailment, ramps and unit commitment")
    if not is_chronological:
        fix = "put the whole year's series in its folder system"
        case.refuse_stores("has representative periods", fix)
    return case


def _steps(demand: Columns) -> tuple[Steps, bool]:
    weights = demand.numbers("Sub_Weights", 0)
    weights = weights[weights > 0] if weights.any() else np.array([len(demand)])
    steps = demand.numbers("Timesteps_per_Rep_Period", len(demand))[:1].sum()
    if not len(demand) or steps * len(weights) != len(demand):
        problem = f"has {len(demand):,} rows for {len(weights)} periods of {steps:g} steps"
        raise damaged(demand.place, problem)
    hours = np.repeat(weights / steps, int(steps))
    if np.allclose(hours, 1):
        return Steps(len(demand), 1.0), True
    years = len(demand) // _YEAR
    if len(demand) == years * _YEAR and np.allclose(hours * years, 1):
        # Several years of hours, which their weights reduce to a mean year.
        return Steps(len(demand), 1.0), True
    return Steps(len(demand), hours), False


class _Resources:
    """One file of them."""

    def __init__(
        self, case: Case, kind: str, table: Columns, results: Columns | None, variability: Columns
    ) -> None:
        self._case, self._kind, self._table = case, kind, table
        self._results, self._variability = results, variability
        self._names = table.texts("Resource")

    def add(self) -> None:
        case, table, kind = self._case, self._table, self._kind.lower()
        mw = self._size("Existing_Cap_MW", "EndCap", None if kind in _UNITS + _STORES else 0)
        if kind not in _UNITS + _STORES:
            case.approximate(f"{self._kind}.csv is left out", *self._names, mw=float(mw.sum()))
            return
        may_change = (table.numbers("New_Build", 0) == 1) | (table.numbers("Can_Retire", 0) == 1)
        if self._results is None and may_change.any():
            text = f"rows that may be built or retired count as they stand, with no {_CAPACITIES}"
            case.approximate(text, *np.array(self._names)[may_change].tolist(), mw=np.inf)
        areas = [f"z{zone:g}" for zone in table.numbers("Zone")]
        rows = zip(self._names, areas, self._classes(), mw.tolist(), strict=True)
        if kind in _UNITS:
            # GenX takes Cap_Size as the size of a unit only where it commits them.
            is_committed = (table.numbers("Model", 1) == 1) & (kind == "thermal")
            sizes = np.maximum(table.numbers("Cap_Size", 0), 0) * is_committed
            for (name, area, class_, size), unit in zip(rows, sizes.tolist(), strict=True):
                output = size * self._shares(name)
                case.add_unit(name, area, class_, output, nameplate=size, unit_size=unit)
            for column, what in [("MAINT", "maintenance"), ("Fusion", "a fusion plant's own use")]:
                if names := np.array(self._names)[table.numbers(column, 0) == 1].tolist():
                    case.approximate(f"{what} is left out", *names)
        elif kind == "hydro":
            self._add_hydro(list(rows))
        else:
            self._add_storage(list(rows), mw)

    def _add_hydro(self, rows: list[tuple[str, str, str, float]]) -> None:
        hours = self._table.numbers("Hydro_Energy_to_Power_Ratio", 0)
        out = self._table.numbers("Eff_Down", 1)
        for (name, area, class_, size), ratio, share in zip(rows, hours, out, strict=True):
            inflow = size * self._shares(name) * share
            energy, initial = size * ratio * share, 0.5
            if ratio <= 0:  # no limit
                energy, initial = float(np.mean(inflow)) * _YEAR, 0.0
            text = "reservoirs begin half full, or empty if they have no limit, and serve deficits"
            self._case.note("assumed", text, name)
            self._case.add_store(name, area, class_, size, energy, inflow=inflow, initial=initial)

    def _add_storage(self, rows: list[tuple[str, str, str, float]], mw: Floats) -> None:
        table = self._table
        into, out = table.numbers("Eff_Up", 1), table.numbers("Eff_Down", 1)
        energy = self._size("Existing_Cap_MWh", "EndEnergyCap", None) * out
        charge = self._size("Existing_Charge_Cap_MW", "EndChargeCap", 0)
        charge = np.where(table.numbers("Model", 1) == 2, charge, mw)
        loss = table.numbers("Self_Disch", 0)
        for row, (name, area, class_, size) in enumerate(rows):
            columns = {"charge_power": charge[row], "self_discharge": loss[row]}
            columns["efficiency"] = into[row] * out[row] or 1.0
            self._case.add_store(name, area, class_, size, energy[row], **columns)

    def _size(self, existing: str, solved: str, default: float | None) -> Floats:
        if self._results is None:
            return self._table.numbers(existing, default)
        names, sizes = self._results.texts("Resource"), self._results.numbers(solved, default)
        by_name = dict(zip(names, sizes, strict=True))
        if lacking := [name for name in self._names if name not in by_name]:
            raise damaged(self._results.place, f'lacks "{lacking[0]}", so it is of another case')
        # A solver may leave a little less than nothing.
        return np.maximum([by_name[name] for name in self._names], 0.0)

    def _shares(self, name: str) -> Floats | float:
        return self._variability.numbers(name) if name in self._variability else 1.0

    def _classes(self) -> list[str]:
        table = self._table
        if header := next((h for h in ("technology", "Resource_Type") if h in table), None):
            return table.texts(header, self._kind)
        # Names usually run region, technology and the number of a cluster.
        pairs = zip(self._names, table.texts("region", ""), strict=True)
        return [re.sub(r"_\d+$", "", name.removeprefix(f"{region}_")) for name, region in pairs]


def _add_lines(case: Case, folder: Folder) -> None:
    table = folder.table("system/Network.csv")
    numbers = table.numbers("Network_Lines", 0)
    added = {}
    if _LINES in folder:
        results = folder.table(_LINES)
        sizes = results.numbers("New_Trans_Capacity")
        added = dict(zip(results.numbers("Line"), sizes, strict=True))
    limits, losses = table.numbers("Line_Max_Flow_MW", -1), table.numbers("Line_Loss_Percentage", 0)
    for row in np.flatnonzero((numbers > 0) | (limits >= 0)).tolist():
        if "Start_Zone" in table:
            ends = [f"z{table.numbers(f'{end}_Zone', 0)[row]:g}" for end in ("Start", "End")]
        else:
            signs = {area: table.numbers(area, 0)[row] for area in case.loads}
            ends = [area for sign in (1, -1) for area, own in signs.items() if own == sign]
        if len(ends) != 2 or limits[row] < 0:
            raise damaged(table.place, f"lacks the ends or the limit of line {numbers[row]:g}")
        name, limit = f"line {numbers[row]:g}", limits[row] + added.get(numbers[row], 0.0)
        if losses[row]:
            case.approximate("the losses of lines are left out", name)
        case.add_tie(name, ends, [limit, limit], case.rates.if_given("lines"))
