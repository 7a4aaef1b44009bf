"""Antares's studies."""

import numpy as np

from gridrel import NoAnswerError
from gridrel.arrays import Floats
from gridrel.io.cases.antares_files import DAYS, HOURS, Section, Study, identifier
from gridrel.io.cases.case import UNLIMITED, Case, Values
from gridrel.io.cases.folders import Folder
from gridrel.io.cases.rates import NEVER, Outages, Rates
from gridrel.io.reader.hints import counted

_HOURS_A_MONTH = 730


def read_antares(folder: Folder, rates: Rates) -> Case:
    study = Study(folder)
    areas = {identifier(name): name for name in study.lines("input/areas/list.txt")}
    for kind in ("load", *(() if _has_clusters(study) else ("wind", "solar"))):
        if study.generates(kind):
            problem = f"draws its {kind} series as it runs; store them in its input first"
            raise NoAnswerError(folder.name, problem, code="generated_series")
    study.count_years([name for area in areas for name in _series_of(study, area)])
    kind = "an Antares study of version {}.{}".format(*study.version)
    case = Case(folder.name, kind, study.steps(), list(areas.values()), rates)
    for area, name in areas.items():
        case.add_load(name, study.series(f"input/load/series/load_{area}.txt", is_needed=True))
    for area, name in areas.items():
        for cluster in _enabled(study, case, f"input/thermal/clusters/{area}/list.ini"):
            _add_thermal(study, case, area, name, cluster)
        _add_fixed_output(study, case, area, name)
        _add_hydro(study, case, area, name)
        for store in _enabled(study, case, f"input/st-storage/clusters/{area}/list.ini"):
            _add_store(study, case, area, name, store)
        _add_links(study, case, area, areas)
    _note_the_rest(study, case)
    return case


def _has_clusters(study: Study) -> bool:
    preferences = study.setting("other preferences")
    return preferences.word("renewable-generation-modelling") == "clusters"


def _is_generated(study: Study, cluster: Section) -> bool:
    choice = cluster.word("gen-ts")
    is_forced = choice.startswith("force")
    return "no" not in choice if is_forced else study.generates("thermal")


def _series_of(study: Study, area: str) -> list[str]:
    """The matrices in use that may have a column for each weather year."""

    def clusters(kind: str) -> list[Section]:
        sections = study.sections(f"input/{kind}/clusters/{area}/list.ini").values()
        return [cluster for cluster in sections if cluster.flag("enabled", True)]

    of_clusters = [("thermal", c) for c in clusters("thermal") if not _is_generated(study, c)]
    kinds = ["load"]
    if _has_clusters(study):
        of_clusters += [("renewables", cluster) for cluster in clusters("renewables")]
    else:
        kinds += ["wind", "solar"]
    names = [f"{kind}/series/{kind}_{area}.txt" for kind in kinds]
    names += [f"{kind}/series/{area}/{identifier(c.name)}/series.txt" for kind, c in of_clusters]
    if not study.generates("hydro"):
        names += [f"hydro/series/{area}/{name}.txt" for name in ("ror", "mod")]
    links = f"links/{area}/capacities"
    names += [f"{links}/{name}" for name in study.folder.names(f"input/{links}")]
    for store in clusters("st-storage"):
        names.append(f"st-storage/series/{area}/{identifier(store.name)}/inflows.txt")
    return [f"input/{name}" for name in names]


def _enabled(study: Study, case: Case, name: str) -> list[Section]:
    sections = list(study.sections(name).values())
    if names := [section.name for section in sections if not section.flag("enabled", True)]:
        case.note("passed_over", "clusters that are not enabled", *names)
    return [section for section in sections if section.flag("enabled", True)]


def _add_thermal(study: Study, case: Case, area: str, area_name: str, cluster: Section) -> None:
    name, class_ = f"{area_name} {cluster.name}", cluster.text("group", "Other")
    folder, count = f"{area}/{identifier(cluster.name)}", int(cluster.number("unitcount"))
    size = cluster.number("nominalcapacity") * count
    net = 1 - cluster.number("spinning") / 100
    if not _is_generated(study, cluster):
        mw = study.series(f"input/thermal/series/{folder}/series.txt", is_needed=True) * net
        text = "thermal series hold outages already drawn, so the risk is that of those draws alone"
        if np.ptp(mw):
            case.approximate(text, name)
        case.add_unit(name, area_name, class_, mw, NEVER, nameplate=size * net)
        return
    modulation = study.matrix(f"input/thermal/prepro/{folder}/modulation.txt", HOURS, [1, 1, 1])
    data = f"input/thermal/prepro/{folder}/data.txt"
    days = study.matrix(data, DAYS, [1, 1, 0, 0, 0, 0], is_needed=True)
    if not ((days[:, 2:4] >= 0) & (days[:, 2:4] <= 1)).all() or (days[:, :2] < 0).any():
        raise study.folder.damaged(data, "has rates outside 0 to 1, or negative durations")
    forced, planned = _shares_out(days, max(count, 1))
    if planned.any():
        case.approximate("planned outages come at random, as forced ones do", name)
    begun = (forced / np.maximum(days[:, 0], 1) + planned / np.maximum(days[:, 1], 1)).sum()
    mttr = 24 * (forced + planned).sum() / begun if begun else np.nan
    outages = Outages(study.varying(np.minimum(forced + planned, 1.0)), float(mttr))
    output = size * net * study.varying(modulation[:, 2])
    case.add_unit(name, area_name, class_, output, outages, count=count, nameplate=size * net)


def _shares_out(days: Floats, count: int) -> tuple[Floats, Floats]:
    """Of all time. Each of Antares's rates leaves out the time spent on the other kind."""
    _, _, forced, planned, fewest, most = days[:, :6].T
    planned = planned * (1 - forced) / np.maximum(1 - forced * planned, 1e-300)
    planned = np.minimum(np.maximum(planned, fewest / count), np.minimum(most / count, 1.0))
    return forced * (1 - planned), planned


def _add_fixed_output(study: Study, case: Case, area: str, name: str) -> None:
    if _has_clusters(study):
        for cluster in _enabled(study, case, f"input/renewables/clusters/{area}/list.ini"):
            size = cluster.number("nominalcapacity") * cluster.number("unitcount", 1)
            path = f"input/renewables/series/{area}/{identifier(cluster.name)}/series.txt"
            mw = study.series(path, is_needed=True)
            mw *= size if cluster.word("ts-interpretation") == "production-factor" else 1.0
            class_ = cluster.text("group", "Other RES")
            _add_output(case, f"{name} {cluster.name}", name, class_, mw, size)
    else:
        for kind in ("wind", "solar"):
            mw = study.series(f"input/{kind}/series/{kind}_{area}.txt")
            _add_output(case, f"{name} {kind}", name, kind.title(), mw)
    other = study.matrix(f"input/misc-gen/miscgen-{area}.txt", HOURS, [0]).sum(axis=1)
    _add_output(case, f"{name} miscellaneous", name, "Miscellaneous", study.by_step(other))
    if (reserves := abs(study.matrix(f"input/reserves/{area}.txt", HOURS, [0]))).any():
        text = "reserves and demand-side management are not added to the load"
        case.approximate(text, name, mw=float(reserves.sum(axis=1).max()))


def _add_output(
    case: Case, name: str, area: str, class_: str, mw: Floats, nameplate: float = 0.0
) -> None:
    if mw.min() < 0:
        case.note("read", "negative output is added to the load", name)
        case.add_load(area, np.maximum(-mw, 0.0))
    if mw.max() > 0:
        case.add_unit(name, area, class_, np.maximum(mw, 0.0), NEVER, nameplate=nameplate)


def _add_hydro(study: Study, case: Case, area: str, name: str) -> None:
    def setting(title: str) -> Section:
        return study.section("input/hydro/hydro.ini", title)

    series, title = f"input/hydro/series/{area}", f"{name} hydro"
    if study.generates("hydro"):
        # A month's energy is drawn between a least and a most.
        if study.matrix(f"input/hydro/prepro/{area}/energy.txt", 12, [0] * 4)[:, 3].any():
            case.approximate("hydro that is drawn as the study runs is left out", name, mw=np.inf)
        inflow = np.zeros(case.steps.size)
    else:
        river = study.series(f"{series}/ror.txt")
        _add_output(case, f"{name} run of river", name, "Run of river", river)
        inflow = study.by_step(study.matrix(f"{series}/mod.txt", DAYS, [0])) / 24
    limits = study.matrix(f"input/hydro/common/capacity/maxpower_{area}.txt", DAYS, [0, 24, 0, 24])
    power, pumping = study.by_step(limits[:, 0]), study.by_step(limits[:, 2])
    if study.version == (9, 1) or study.setting("compatibility").word("hydro-pmax") == "hourly":
        power, pumping = (study.series(f"{series}/maxHourly{n}Power.txt") for n in ("Gen", "Pump"))
    is_managed = setting("reservoir").flag(area, False)
    if not (inflow.any() or (is_managed and power.any())):
        return
    most = case.steady(power, "hydro power", title)
    columns = {"charge_power": case.steady(pumping, "pumping power", title), "initial": 0.5}
    columns["efficiency"] = setting("pumping efficiency").number(area, 1) or 1.0
    if is_managed:
        energy = setting("reservoir capacity").number(area)
        levels = f"input/hydro/common/capacity/reservoir_{area}.txt"
        columns["initial"] = study.matrix(levels, DAYS, [0, 0.5, 1])[study.hour[0] // 24, 1]
    else:
        energy = float(inflow.mean()) * _HOURS_A_MONTH
        text = "hydro with no managed reservoir holds a mean month's inflow, and begins half full"
        case.approximate(text, title)
    text = "water is kept for deficits, with no rule curves, daily limits or minimum generation"
    case.approximate(text, title)
    case.add_store(title, name, "Hydro", most, energy, NEVER, inflow=inflow, **columns)


def _add_store(study: Study, case: Case, area: str, area_name: str, store: Section) -> None:
    name = f"{area_name} {store.name}"
    folder = f"input/st-storage/series/{area}/{identifier(store.name)}"
    power, charge = (
        case.steady(
            store.number(f"{way}nominalcapacity") * study.series(f"{folder}/PMAX-{way}.txt", 1),
            f"PMAX-{way}",
            name,
        )
        for way in ("withdrawal", "injection")
    )
    least, most = (
        case.steady(study.series(f"{folder}/{end}-rule-curve.txt", at), "a rule curve", name, power)
        for end, at in [("lower", 0), ("upper", 1)]
    )
    out = 1 / (store.number("efficiencywithdrawal", 1) or 1)
    inflow = study.series(f"{folder}/inflows.txt") * out
    if inflow.min() < 0:
        case.approximate("a store's outflow is left out", name, mw=-float(inflow.min()))
    constraints = f"input/st-storage/constraints/{area}"
    if any(
        study.sections(f"{place}/additional-constraints.ini")
        for place in (constraints, f"{constraints}/{identifier(store.name)}")
    ):
        case.approximate("the additional constraints of stores are left out", name, mw=power)
    is_free = store.flag("initialleveloptim", False)
    case.note("assumed", "stores need not return to their initial level each week")
    case.add_store(
        *(name, area_name, store.text("group", "Other1"), power),
        store.number("reservoircapacity") * most * out,
        NEVER,
        inflow=np.maximum(inflow, 0.0),
        efficiency=store.number("efficiency", 1) * out or 1.0,
        charge_power=charge,
        initial=1.0 if is_free else min(store.number("initiallevel", 0.5) / (most or 1), 1.0),
        min_level=least / (most or 1),
    )


def _add_links(study: Study, case: Case, area: str, areas: dict[str, str]) -> None:
    folder = f"input/links/{area}"
    for_all = study.setting("optimization").word("transmission-capacities")
    for other, link in study.sections(f"{folder}/properties.ini").items():
        ends = areas[area], areas.get(other := identifier(other), other)
        name, choice = " to ".join(ends), link.word("transmission-capacities")
        is_exempt = "physical" in for_all and link.word("asset-type") == "virt"
        if for_all.startswith(("false", "null", "infinite")) and not is_exempt:
            choice = for_all
        limits: list[Values]
        if choice.startswith(("false", "null", "ignore", "infinite")):
            limits = [UNLIMITED if choice.startswith("infinite") else 0.0] * 2
        elif study.version < (8, 2):
            matrix = study.matrix(f"{folder}/{other}.txt", HOURS, [0, 0], is_needed=True)
            limits = [study.by_step(matrix[:, way]) for way in (0, 1)]
        else:
            paths = (f"{folder}/capacities/{other}_{way}.txt" for way in ("direct", "indirect"))
            limits = [study.series(path, is_needed=True) for path in paths]
        if (least := min(float(np.min(limit)) for limit in limits)) < 0:
            case.approximate("a negative limit, which forces a flow, counts as 0", name, mw=-least)
        if link.flag("loop-flow", False):
            case.approximate("loop flows are left out", name)
        case.add_tie(name, ends, [np.maximum(limit, 0.0) for limit in limits])


def _note_the_rest(study: Study, case: Case) -> None:
    weeks, first = len(study.hour) // 168, study.hour[0] // 24 + 1
    if weeks < 52:
        period = f"the study simulates only {counted(weeks, 'week')}, from day {first}"
        case.approximate(f"{period}, so a year's risk is that of this period")
    constraints = study.sections("input/bindingconstraints/bindingconstraints.ini").values()
    names = [rule.name for rule in constraints if rule.flag("enabled", True)]
    if names and study.setting("optimization").flag("include-constraints", True):
        case.approximate("binding constraints are left out", *names, mw=np.inf)
    if study.folder.names("input/model-libraries"):
        case.approximate("the components of model libraries are left out", mw=np.inf)
    if study.years > 1:
        text = (
            f"the first columns of all series make weather year 1, and so on to {study.years}, "
            "whatever the scenario builder and the playlist say"
        )
        has_rules = any(study.general.flag(k, False) for k in ("custom-scenario", "user-playlist"))
        if has_rules or len(study.widths - {1}) > 1:
            case.approximate(f"{text}; a series with fewer columns repeats them")
        else:
            case.note("assumed", text)
    if study.setting("adequacy patch").flag("include-adq-patch", False):
        case.approximate("the adequacy patch is left out; choose a policy to share deficits")
    case.note("passed_over", "costs, minimum stable power, and minimum up and down times")
