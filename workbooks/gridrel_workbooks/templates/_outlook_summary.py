"""The answer, charts and short tables that the first sheet and the report of outlook.xlsx share."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from gridrel_workbooks.kit import Block, Book, Line, Sheet, add_chart, as_typed, in_words, is_said
from gridrel_workbooks.kit.charts import add_legend
from gridrel_workbooks.kit.estimates import Estimates
from gridrel_workbooks.templates._outlook_details import YEARS, Plan, Results, first_row
from gridrel_workbooks.templates._study_inputs import MEASURE, with_fixes_here

_LINES = 6
_ROWS_OF_A_CHART, _CHART_WIDTH, _RIGHT = 14, 432, 3
CHART_ROWS = 2 * _ROWS_OF_A_CHART + 5
_IN_THE_ANSWER, _YEARS_IN_THE_REPORT = 4, 25

Rows = tuple[list[str], list[list[str]]]


class _Group(NamedTuple):
    """The rows of one scenario or candidate, which stand together. If unused, it has no rows."""

    name: str
    before: str
    size: str

    def row(self, number: int | str) -> str:
        return f"{self.before}+{number}"


def _groups(book: Book, names: Block, numbers: Block) -> tuple[list[_Group], str]:
    """The first few, and the condition that there are more."""
    groups, before = [], "0"
    for _ in range(_LINES):
        is_used = f"{before}<COUNT({numbers})"
        name = book.add_formula(f'=IF({is_used},INDEX({names},{before}+1),"")')
        size = book.add_formula(f"=SUMPRODUCT(({names}={name})*ISNUMBER({numbers}))")
        groups.append(_Group(name, before, size))
        before = book.add_formula(f"={before}+{size}")
    return groups, f"{before}<COUNT({numbers})"


def _first_missed(book: Book, outlook: Estimates, scenario: str) -> str:
    names, verdicts = outlook.column("scenario"), outlook.column("standard")
    return first_row(book, outlook, f'({names}={scenario})*({verdicts}="first missed")')


def _chosen(book: Book, results: Results) -> _Group:
    names, years = map(results.outlook.column, ("scenario", "year"))
    is_chosen = f"({names}={results.scenario})*ISNUMBER({years})"
    before = f"({first_row(book, results.outlook, is_chosen)}-1)"
    return _Group(results.scenario, before, book.add_formula(f"=SUMPRODUCT({is_chosen})"))


def answer(book: Book, results: Results) -> tuple[str, str]:
    """The words, and the condition that they are an answer."""
    outlook, chosen = results.outlook, _chosen(book, results)
    last = outlook.at("year", chosen.row(chosen.size))
    unknown = '"There is no answer. The scenario "&plan_scenario&" is not on the sheet Outlook."'
    when, is_close, elsewhere = _when(book, results, chosen, last)
    words = f"{when}&{is_close}&{_what(book, results, last)}&{elsewhere}"
    failed = f'"There is no answer. "&{with_fixes_here("check")}&"."'
    off = '"There is no answer while Calculate is set to Nothing."'
    has_rows = f"ISNUMBER({outlook.at('year', 1)})"
    whole = book.add_formula(
        f"=IF({has_rows},IF({chosen.size}>0,{words},{unknown}),"
        f"IF({results.options.is_on},{failed},{off}))"
    )
    return whole, f"AND({has_rows},{chosen.size}>0)"


def _when(book: Book, results: Results, chosen: _Group, last: str) -> list[str]:
    """When the standard is missed, whether that is sure, and any scenario that misses it sooner."""
    outlook = results.outlook
    names, years, verdicts = map(outlook.column, ("scenario", "year", "standard"))
    row = _first_missed(book, outlook, chosen.name)
    year = book.add_formula(f"=IF({row}>0,{outlook.at('year', row)},1+{last})")
    missed = (
        f'"The standard is first missed in "&{year}&{results.in_scenario}&", with "&'
        f'{outlook.shown("risk", row)}&" "&{MEASURE}&" against "&{as_typed("target")}&'
        f'" allowed. That year needs "&{outlook.shown("firm", row)}&" MW more firm capacity."'
    )
    met = f'"The standard is not missed in any year to "&{last}&{results.in_scenario}&"."'
    words = [f"IF({row}>0,{missed},{met})"]

    risk, error = outlook.column("risk"), outlook.column("risk_se")
    pairs = zip(_cells(risk), _cells(error), strict=True)
    is_near = book.add_column([f"=IFERROR(1*(ABS({a}-target)<2*{b}),0)" for a, b in pairs])
    is_close = f'({is_near}+({verdicts}="not known")>0)'
    close = first_row(book, outlook, f"({names}={chosen.name})*({years}<={year})*{is_close}")
    text = f'" The year "&{outlook.at("year", close)}&" is too close to call: simulate more years."'
    words.append(f'IF({close}>0,{text},"")')

    is_missed = f'({verdicts}="first missed")'
    pairs = zip(_cells(verdicts), _cells(years), strict=True)
    firsts = book.add_column([f'=IF({a}="first missed",{b},9999)' for a, b in pairs])
    earliest = book.add_formula(f"=MIN({firsts})")
    other = first_row(book, outlook, f"{is_missed}*({years}={earliest})")
    text = f'" In "&{outlook.at("scenario", other)}&" the standard is missed in "&{earliest}&"."'
    words.append(f'IF({earliest}<{year},{text},"")')
    return [book.add_formula(f'=IFERROR({formula},"")') for formula in words]


def _what(book: Book, results: Results, last: str) -> str:
    plan, parts = results.plan, []
    for rank, built in enumerate(plan.built[:_IN_THE_ANSWER], 1):
        joint = '""' if rank == 1 else f'IF({plan.kinds}={rank}," and ",", ")'
        amount = f'FIXED({built.size},0)&" "&{built.unit}'
        part = f'{amount}&" of "&{built.name}&" (from "&{built.first_year}&")"'
        parts.append(f'IF({plan.kinds}<{rank},"",{joint}&{part})')
    parts.append(f'IF({plan.kinds}>{_IN_THE_ANSWER}," and more","")')
    cost = f'IF({plan.cost}<1E6,FIXED({plan.cost},0),{in_words(f"({plan.cost}/1E6)")}&" million")'
    found = f'IF({plan.status}&""="optimal",""," found")'
    cheapest = (
        f'" The cheapest build"&{found}&" has, by "&{last}&", "&{"&".join(parts)}&". It costs "&'
        f'{cost}&" in all"&IF(N(discount)>0,", discounted.",".")'
    )
    none = (
        f'IF({results.offered}="nothing"," To see what to build, fill in Candidates.",'
        f'IF({results.options.is_all_on}," No build was found: the sheet Build says why.",'
        '" To see what to build, set Calculate to Everything."))'
    )
    words = f'IF({plan.kinds}>0,{cheapest}," Nothing need be built.")'
    return book.add_formula(f'=IFERROR(IF({plan.years}>0,{words},{none}),"")')


def scenarios(book: Book, results: Results) -> Rows:
    outlook, rows = results.outlook, []
    groups, has_more = _groups(book, outlook.column("scenario"), outlook.column("year"))
    for group in groups:
        missed, last = _first_missed(book, outlook, group.name), group.row(group.size)
        cells = [
            group.name,
            f'IF({missed}>0,{outlook.at("year", missed)},"None")',
            *(f'IF({missed}>0,{outlook.shown(key, missed)},"–")' for key in ("risk", "firm")),
            outlook.at("year", last),
            *(outlook.shown(key, last) for key in ("risk", "firm")),
        ]
        rows.append([f'IF({group.size}>0,{cell},"")' for cell in cells])
    rows.append([f'IF({has_more},"More are on the sheet Outlook","")', *['""'] * 6])
    header = ["Scenario", "First year missed", "Risk then", "Firm MW needed then"]
    return [*header, "Last year", "Risk then", "Firm MW needed then"], rows


def years(book: Book, results: Results) -> Rows:
    outlook, chosen, plan = results.outlook, _chosen(book, results), results.plan
    keys = ["year", "peak", "standard", "risk", "firm", "required_margin"]

    def row(number: int) -> list[str]:
        cells = [outlook.shown(key, chosen.row(number)) for key in keys]
        cells[1] = f"FIXED({cells[1]},0)"
        cells.append(f'IF({plan.years}>0,{plan.table.shown("risk", number)},"–")')
        return [f'IF({number}>{chosen.size},"",{cell})' for cell in cells]

    rows = [row(number) for number in range(1, _YEARS_IN_THE_REPORT + 1)]
    more = f'IF({chosen.size}>{_YEARS_IN_THE_REPORT},"More are on the sheet Outlook","")'
    header = [*(outlook.columns[key][0] for key in keys), "Risk with the build"]
    return header, [*rows, [more, *['""'] * 6]]


def build(results: Results) -> Rows:
    rows = [
        [
            f'IF({is_said(built.name)},{cell},"")'
            for cell in (
                built.name,
                built.first_year,
                built.blocks,
                f'IF({built.unit}="MW",FIXED({built.size},0),"–")',
            )
        ]
        for built in results.plan.built
    ]
    return ["Candidate", "First built in", "Blocks by the last year", "MW by the last year"], rows


class Charts:
    """Risk and firm MW by scenario, above the credit curves and the build."""

    def __init__(self, book: Book, results: Results) -> None:
        self._book = book
        outlook, curves, plan = results.outlook, results.curves, results.plan
        years = outlook.column("year")
        groups, _ = _groups(book, outlook.column("scenario"), years)
        self._scenarios = [group.name for group in groups]
        self._risk, self._firm = [], []
        for group in groups:
            x, risk, firm = (self._points(outlook, key, group) for key in ("year", "risk", "firm"))
            # A logarithmic axis would give most of its height to risks that do not matter.
            risk = book.add_column([f"=IF({cell}>target/1E4,{cell},NA())" for cell in _cells(risk)])
            self._risk.append(Line(f"={group.name}", x, risk, "marked"))
            self._firm.append(Line(f"={group.name}", x, firm, "marked"))
        ends = book.add_column(
            [f"=IF(COUNT({years}),{end}({years}),NA())" for end in ("MIN", "MAX")]
        )
        for lines, level in (self._risk, "=target"), (self._firm, "=0"):
            lines.append(Line("The standard", ends, book.add_column([level] * 2), "dashed"))

        groups, _ = _groups(book, curves.column("name"), curves.column("added"))
        self._offered = [group.name for group in groups]
        self._curves = []
        for group in groups:
            x, share = (self._points(curves, key, group) for key in ("added", "last_share"))
            share = book.add_column([f"=100*{cell}" for cell in _cells(share)])
            self._curves.append(Line(f"={group.name}", x, share, "marked"))
        self._built, self._build = self._build_lines(plan)
        # LibreOffice does not refresh a chart's title from a cell, so what changes is said here.
        curves_of = (
            f'IF({results.has_curves}," The credit curves are for "&{results.curve_year}&".","")'
        )
        off = '" The lower charts need Calculate set to Everything."'
        lower = f"IF({results.options.is_all_on},{curves_of},{off})"
        self.caption = f'=IF(is_withdrawn,"","Risk is the system\'s "&{MEASURE}&"."&{lower})'

    def draw(self, sheet: Sheet, top: int) -> None:
        lower = top + _ROWS_OF_A_CHART + 2

        def chart(
            at: tuple[int, int],
            title: str,
            axes: tuple[str, str],
            lines: list[Line],
            **y_axis: object,
        ) -> None:
            size = _CHART_WIDTH, _ROWS_OF_A_CHART
            is_by_year = not axes[0]
            x_axis = {"major_unit": 2, "num_font": {"size": 9}} if is_by_year else {"min": 0}
            add_chart(sheet, at, title, axes, lines, "scatter", x_axis, y_axis, *size, False)

        chart((top, 0), "Risk and the standard", ("", "Logarithmic scale"), self._risk, log_base=10)
        chart((top, _RIGHT), "Firm capacity needed", ("", "MW"), self._firm)
        places = [(top + _ROWS_OF_A_CHART, column) for column in range(_LINES)]
        add_legend(sheet, self._scenarios, places)
        sheet.write(top + _ROWS_OF_A_CHART, _LINES, "- - The standard", f"legend_{_LINES}")
        chart(
            (lower, 0),
            "Credit curves",
            ("MW added", "Credit of the last block, %"),
            self._curves,
            min=0,
        )
        chart((lower, _RIGHT), "The cheapest build", ("", "MW standing"), self._build, min=0)
        rows = range(lower + _ROWS_OF_A_CHART, lower + _ROWS_OF_A_CHART + 2)
        for names, left in (self._offered, 0), (self._built, _RIGHT):
            add_legend(sheet, names, list(product(rows, range(left, left + _RIGHT))))

    def _build_lines(self, plan: Plan) -> tuple[list[str], list[Line]]:
        """A candidate keeps the colour of its credit curve, if all that are built have one."""
        book, table = self._book, plan.table
        labels = book.add_column([f"={built.name}" for built in plan.built])
        units = book.add_column([f"={built.unit}" for built in plan.built])
        numbers = f"(ROW({labels})-{labels.top})*(ROW({labels})-{labels.top}<={plan.kinds})"
        matches = [
            book.add_formula(f"=SUMPRODUCT(({labels}={name})*{numbers})") for name in self._offered
        ]
        all_match = f"{'+'.join(f'({match}>0)' for match in matches)}={plan.kinds}"
        amounts = plan.built[0].by_year._replace(right=plan.built[-1].by_year.right)
        x = self._numbers(_cells(table.column("year")), table.at("year", 1))
        names, lines = [], []
        for rank, match in enumerate(matches, 1):
            at = book.add_formula(f"=IF({all_match},{match},{rank}*({rank}<={plan.kinds}))")
            name = f'INDEX({labels},{at})&IF(INDEX({units},{at})="MW",""," (blocks)")'
            names.append(book.add_formula(f'=IF({at}>0,{name},"")'))
            cells = [f'IF({at}>0,INDEX({amounts},{row},{at}),"")' for row in range(1, YEARS + 1)]
            lines.append(Line(f"={names[-1]}", x, self._numbers(cells), "marked"))
        return names, lines

    def _points(self, table: Estimates, key: str, group: _Group) -> Block:
        cells = [
            f'IF({at}>{group.size},"",{table.at(key, group.row(at))})' for at in range(1, YEARS + 1)
        ]
        return self._numbers(cells, table.at(key, 1) if key in ("year", "added") else "")

    def _numbers(self, cells: Sequence[str], spare: str = "") -> Block:
        """An unused x needs a `spare` number, or the points are numbered from 1 on the axis."""
        otherwise = f"IF(ISNUMBER({spare}),{spare},0)" if spare else "NA()"
        return self._book.add_column([f"=IF(ISNUMBER({at}),{at},{otherwise})" for at in cells])


def _cells(column: Block) -> list[str]:
    return [column.cell(row, 0) for row in range(column.height)]
