"""The first sheet of study.xlsx. It is a grid of narrow columns, one for each hour of the day."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from gridrel_workbooks.kit import Block, Book, Line, Sheet, add_chart, as_typed, in_words, is_said
from gridrel_workbooks.kit.account import SYSTEM_NOTES, Account, read_account, show_accounts
from gridrel_workbooks.kit.estimates import ERRORS, Estimates, with_error
from gridrel_workbooks.kit.fields import FIGURE, PERCENT, POSITIVE, TEXT, WHOLE, one_of
from gridrel_workbooks.kit.sheet import Grid, cell_style
from gridrel_workbooks.templates._study_details import MONTHS, Results, Shown
from gridrel_workbooks.templates._study_inputs import (
    INDICES,
    MEASURE,
    SYNTHETIC,
    SYSTEM,
    TABLES,
    define_standard,
    with_fixes_here,
)

TITLE = "Resource adequacy study"
_LAST_COLUMN = 27
_LISTED = 12
_RED = "#EE7B4D"
_DATED = ("online", "retired", "last_year", "scenario")


class Headline(NamedTuple):
    """One number of the whole system. `name` is for it unrounded."""

    label: str
    name: str
    value: str
    error: str
    number_format: str
    unit: str

    @property
    def shown(self) -> str:
        return with_error(self.value, self.error, self.number_format)


class Summary(NamedTuple):
    """What the report repeats. The lists are rows of formulas."""

    headlines: list[Headline]
    method: str
    areas: list[list[str]]
    weather_years: list[list[str]]
    classes: list[list[str]]
    account: Account


def begin(book: Book) -> Sheet:
    return book.start(
        TITLE,
        "Does the system meet its reliability standard, where does its risk lie, and what is each "
        "class of resource worth?",
        "Replace the tables on Units, Hourly, Ties and Stores with your own, and set the standard "
        "above. Ties and Stores may be left empty. Clear Units first and fill it last, so that no "
        "half-pasted system is calculated. Until then a reason stands in place of the answer.",
        first_width=24,
        grid=Grid(_LAST_COLUMN, 3.7),
    )


def fill(book: Book, sheet: Sheet, results: Results) -> Summary:
    arguments = f"target,standard_index,{SYSTEM},{results.options.worth}"
    needed = book.add_array(f"=REL_FIRM_NEEDED({arguments})", 7, 3)
    book.with_warnings = {needed: "The answer"} | book.with_warnings
    firm, firm_error, risk, risk_error, grid = (needed.cell(row, 1) for row in range(1, 6))
    account = read_account(book, "REL_FIRM_NEEDED", arguments, TABLES, firm, rows=SYSTEM_NOTES)
    _remarks(sheet)
    _answer(sheet, firm, firm_error, risk, risk_error, results.areas.table.column("lolh"))
    top = sheet.row
    _standard(sheet)
    headlines = _headlines(book, results, account, firm, firm_error)
    _figures(sheet, headlines, firm, firm_error, grid)
    _chart(sheet, top, risk, risk_error)
    _heat_map(sheet, results)
    lists = _lists(sheet, results)
    sheet.break_page()
    sheet.heading("Checks")
    show_accounts(book, sheet, account)
    # Only a sampled answer has a row for its method, which is its last.
    described = f"IF(ISNUMBER({grid}),{needed.cell(6, 1)},{grid})"
    exact = f'"exact"&IF(ISNUMBER({grid}),", on a grid of "&{in_words(grid)}&" MW","")'
    method = book.add_formula(f'=IFERROR(IF(ISNUMBER({firm_error}),{described},{exact}),"–")')
    return Summary(headlines, method, *lists, account)


def _remarks(sheet: Sheet) -> None:
    """Beside the line on freshness."""
    is_example = sheet.book.checks.is_example("units", "loads")
    remark = f'=IF(AND(is_fresh,{is_example}),"{SYNTHETIC}","")'
    _put(sheet, sheet.row - 1, _LAST_COLUMN - 9, 10, remark, "caution")
    sheet.define("remark", _cell(sheet, sheet.row - 1, _LAST_COLUMN - 9))


def _answer(
    sheet: Sheet, firm: str, firm_error: str, risk: str, risk_error: str, by_area: Block
) -> None:
    verdict = f'IF({firm}>0,"The standard is not met. ","The standard is met. ")'
    size = f"IF(ISNUMBER({firm_error}),{with_error(f'ABS({firm})', firm_error)},"
    size = sheet.book.add_formula(f'=IFERROR({size}{in_words(f"ABS({firm})", 2)}),"")')
    capacity = (
        f'IF({firm}>0,"It needs "&{size}&" MW more firm capacity",'
        f'"It has "&{size}&" MW of firm capacity to spare")'
    )
    where = (
        f'IF(COUNT({by_area})<3,"",IF(ISBLANK(firm_area),'
        '", shared among the areas by their peaks",", in "&firm_area))'
    )
    close = (
        f'IFERROR(IF(ABS({risk}-target)<2*{risk_error}," That is too close to call: simulate more '
        'years.",""),"")'
    )
    words = sheet.book.add_formula(
        f'=IF(ISNUMBER({firm}),{verdict}&"The system can expect "&{with_error(risk, risk_error)}'
        f'&" "&{MEASURE}&", and the standard allows "&{as_typed("target")}&". "&{capacity}&{where}'
        f'&"."&{close},"There is no answer. "&{with_fixes_here("check")}&".")'
    )
    sheet.answer("", words, lines=3, is_found=f"ISNUMBER({firm})")


def _standard(sheet: Sheet) -> None:
    sheet.heading("The standard")
    _merge(sheet, sheet.row, 1, 8, "input")
    sheet.input("It limits", "standard", next(iter(INDICES)), one_of(*INDICES))
    define_standard(sheet.book)
    _merge(sheet, sheet.row, 1, 4, "input")
    sheet.input("To at most", "target", 3, POSITIVE)


def _headlines(
    book: Book, results: Results, account: Account, firm: str, firm_error: str
) -> list[Headline]:
    areas = results.areas.table
    last = book.add_formula(f"=COUNT({areas.column('lolh')})")

    def of_system(key: str) -> tuple[str, str]:
        # The last row is the system's only if the table is whole.
        is_whole = f"AND({last}>0,NOT({is_said(results.areas.reason)}))"
        value, error = (areas.at(column, last) for column in (key, f"{key}_se"))
        return book.add_formula(f'=IF({is_whole},{value},"–")'), error

    # An outlook of one unchanged year gives the peak and the MW installed. It would apply any
    # dates and scenarios, which the other calls do not.
    notes = account.notes.column(2)
    found = "+".join(f'ISNUMBER(FIND(""" as {field}",{notes}))' for field in _DATED)
    is_dated = book.add_formula(f"=IFERROR(SUMPRODUCT(1*({found}))>0,FALSE)")
    arguments = f'{{"year","scale";2030,1}},target,standard_index,{SYSTEM},{results.options.worth}'
    call = f'IF(AND({results.options.is_all_on},NOT({is_dated})),REL_OUTLOOK({arguments}),"–")'
    outlook = book.add_array(f'=IFERROR({call},"–")', 2, 5)
    peak, installed = outlook.cell(1, 2), outlook.cell(1, 4)
    margin, required, error = (
        book.add_formula(f'=IFERROR({formula},"–")')
        for formula in (
            f"{installed}/{peak}-1",
            f"({installed}+{firm})/{peak}-1",
            f"{firm_error}/{peak}",
        )
    )
    spare = f'=IF(ISNUMBER({firm}),IF({firm}<0,"MW; below 0 is a surplus","MW"),"MW")'
    of_peak = f'"over a peak of "&FIXED({peak},0)&" MW"'
    why = f'IF({is_dated},"tables with dates need outlook.xlsx","not calculated")'
    return [
        Headline("Firm capacity needed", "firm_needed", firm, firm_error, WHOLE, spare),
        Headline("Time in deficit (LOLH)", "lolh", *of_system("lolh"), FIGURE, "hours"),
        Headline("Energy not served (EUE)", "eens", *of_system("eens"), FIGURE, "MWh"),
        Headline("Days with a deficit", "deficit_days", *of_system("deficit_days"), FIGURE, "days"),
        Headline("Daily peaks in deficit", "lole_days", *of_system("lole_days"), FIGURE, "days"),
        Headline(
            *("Reserve margin", "reserve_margin", margin, '"–"', PERCENT),
            f"=IF(ISNUMBER({peak}),{of_peak},{why})",
        ),
        Headline("Margin required", "required_margin", required, error, PERCENT, "by the standard"),
    ]


def _figures(
    sheet: Sheet, headlines: Sequence[Headline], firm: str, firm_error: str, grid: str
) -> None:
    sheet.heading("The system in a mean year")
    unrounded = _LAST_COLUMN + 2
    sheet.worksheet.set_column(unrounded - 1, unrounded, options={"hidden": True})
    for headline in headlines:
        sheet.write(sheet.row, unrounded - 1, headline.label)
        sheet.write(sheet.row, unrounded, f'=IFERROR({headline.value},"–")', "result")
        sheet.define(headline.name, _cell(sheet, sheet.row, unrounded))
        _merge(sheet, sheet.row, 1, 4, "result")
        sheet.write(sheet.row, 5, headline.unit, "remark")
        sheet.result(headline.label, f"={headline.shown}", FIGURE)
    way = f'IF(ISNUMBER({firm_error}),"Simulated",IF(ISNUMBER({grid}),"On a grid","Exact"))'
    step = f'IF(ISNUMBER({grid}),"of "&{in_words(grid)}&" MW","")'
    _merge(sheet, sheet.row, 1, 4, "result")
    sheet.write(
        sheet.row, 5, f'=IF(ISNUMBER({firm_error}),"± one standard error",{step})', "remark"
    )
    sheet.result("Method", f'=IF(ISNUMBER({firm}),{way},"–")', FIGURE, name="method")


def _chart(sheet: Sheet, top: int, risk: str, error: str) -> None:
    """Its figures are plain formulas, whose saved values every host keeps."""
    shown = f'IF(is_withdrawn,"–",{with_error(risk, error)})'
    names = sheet.book.add_column(
        [f'=IF(ISNUMBER({risk}),"This system: "&{shown},"No answer")', '="The standard: "&target']
    )
    values = sheet.book.add_column([f"=IFERROR({risk},NA())", "=target"])
    sheet.define("risk", values.cell(0, 0))
    line, no_grid = Line("Risk", names, values, "plain"), {"major_gridlines": {"visible": False}}
    axes = {"min": 0, "visible": False, **no_grid}, {"reverse": True, **no_grid}
    add_chart(
        sheet,
        (top + 1, 13),
        "Risk and the standard",
        ("", ""),
        [line],
        "bar",
        *axes,
        width=455,
        rows=13,
    )


def _heat_map(sheet: Sheet, results: Results) -> None:
    array, errors, reason = results.risk_map
    sheet.heading("When the deficits come: the share in each month and hour of the day")
    whole, errors = (at._replace(top=at.top + 1, left=at.left + 1) for at in (array, errors))
    total, top = sheet.book.add_formula(f"=IF(is_withdrawn,0,SUM({whole}))"), sheet.row
    sheet.write(top, 0, "Hour beginning", "text_header")
    _put(sheet, top, 25, 3, "Hours a year", "header")
    for hour in range(24):
        sheet.write(top, hour + 1, hour, "map_header")
    for month, name in enumerate(MONTHS, 1):
        sheet.write(top + month, 0, name, "text_cell")
        for column in range(1, 25):
            share = f'=IF({total}>0,{array.cell(month, column)}/{total},"")'
            sheet.write(top + month, column, share, "map_cell", '[<0.005]"";0%')
        _put(sheet, top + month, 25, 3, f"={results.months.shown('lolh', month)}", "narrow_cell")
    sheet.define("heat_map", cells := Block(sheet.name, top + 1, 1, top + 12, 24))
    scale = {"type": "2_color_scale", "min_type": "num", "min_value": 0}
    colours = {"min_color": "#FFFFFF", "max_color": _RED}
    sheet.worksheet.conditional_format(*cells[1:], scale | colours)
    sheet.row = top + 13
    largest = f"FIXED(ROUNDUP(100*MAX({errors})/{total},1),1)"
    text = f'"No share has a standard error above "&{largest}&" percentage points."'
    sheet.write(sheet.row, 0, f'=IFERROR(IF(MAX({errors})>0,{text},""),"")', "status")
    sheet.row += 1
    _warning(sheet, f'IF({is_said(reason)},"No map: "&{reason},"")', "map_note")


def _lists(
    sheet: Sheet, results: Results
) -> tuple[list[list[str]], list[list[str]], list[list[str]]]:
    """Areas, weather years and classes side by side. Their own sheets have every row."""
    top = sheet.row
    sheet.write(top, 0, "Riskiest areas", "heading")
    areas = _riskiest(sheet, results.areas.table)
    columns = {"Area": 1, "Hours in deficit": 4}
    sheet.define("riskiest_areas", _list(sheet, top + 1, 0, columns, areas))
    sheet.write(top, 6, "Riskiest weather years", "heading")
    years = _riskiest(sheet, results.weather_years.table)
    columns = {"Weather year": 4, "Hours in deficit": 4}
    sheet.define("riskiest_years", _list(sheet, top + 1, 6, columns, years))
    sheet.write(top, 15, "Each class's worth as firm capacity, at the margin", "heading")
    classes, largest_share = _classes(sheet, results.accreditation)
    columns = {"Class": 4, "Installed, MW": 3, "Accredited, MW": 3, "Share": 3}
    sheet.define("classes", _list(sheet, top + 1, 15, columns, classes))
    sheet.row = top + 2 + _LISTED
    reasons = {
        "Areas": results.areas.reason,
        "Weather years": results.weather_years.reason,
        "Classes": results.accreditation.reason,
    }
    above = "A share passes 100% if its class stands nearer the deficits than firm capacity does."
    text = f'IF({largest_share}>=1.005,"{above}","")'
    for label, reason in reasons.items():
        text = f'IF({is_said(reason)},"{label}: "&{reason},{text})'
    _warning(sheet, text, "lists_note")
    sheet.paragraph(
        f"{ERRORS} A class's error is the sum of its areas', which errs on the high side."
    )
    return areas, years, classes


def _riskiest(sheet: Sheet, table: Estimates) -> list[list[str]]:
    """The rows with the most hours, the worst first. The table's last row is the system's."""
    book, hours = sheet.book, table.column("lolh")
    number = f"(ROW({hours})-{table.cells.top + 1})"
    count = book.add_formula(f"=IF(is_withdrawn,0,COUNT({hours})-1)")
    # The row's number settles ties.
    key = f"IFERROR({hours}*(1-{number}*1E-10)-{number}*1E-30,-1)"
    keys = book.add_array(f"=IF({number}<={count},{key},-1)", hours.height, 1)
    rows = []
    for rank in range(1, _LISTED + 1):
        row = book.add_formula(f"=IF({rank}>{count},0,MATCH(LARGE({keys},{rank}),{keys},0))")
        cells = (table.shown(key, row) for key in ("key", "lolh", "eens", "deficit_days"))
        rows.append([f'IFERROR(IF({row}>0,{cell},""),"")' for cell in cells])
    return rows


def _classes(sheet: Sheet, shown: Shown) -> tuple[list[list[str]], str]:
    """Each class over all its areas, and the largest share. The last row takes any rest."""
    book, (table, reason) = sheet.book, shown
    names, *numbers = map(table.column, ("class", "capacity", "accredited", "accredited_se"))
    from_end = f"({names.bottom + 2}-ROW({names}))"
    # A table that is cut short would give too little.
    count = book.add_formula(f"=IF(OR(is_withdrawn,{is_said(reason)}),0,COUNT({numbers[0]}))")
    # SUMIF would take a name such as "<50 MW" for a condition.
    unlisted = f"(ROW({names})-{names.top}<={count})"
    rows, shares = [], []
    for rank in range(1, _LISTED + 1):
        first = book.add_formula(f"=SUMPRODUCT(MAX({unlisted}*{from_end}))")
        label = name = book.add_formula(
            f'=IF({first}>0,INDEX({names},{names.height + 1}-{first}),"")'
        )
        chosen = f"1*({names}={name})"
        if rank == _LISTED:
            others = f"SUMPRODUCT({unlisted}*({names}<>{name}))"
            chosen, label = f"1*{unlisted}", f'IF({others}>0,"All other classes",{name})'
        size, worth, error = (
            book.add_formula(f"=SUMPRODUCT({chosen},{column})") for column in numbers
        )
        shares.append(book.add_formula(f'=IF({first}*{size}>0,{worth}/{size},"")'))
        cells = f"FIXED({size},0)", with_error(worth, error, WHOLE)
        share = with_error(shares[-1], f"({error}/{size})", PERCENT)
        rows.append([label, *(f'IF({first}>0,{cell},"")' for cell in cells), share])
        unlisted += f"*({names}<>{name})"
    return rows, f"MAX({','.join(shares)})"


def _list(
    sheet: Sheet, top: int, left: int, spans: Mapping[str, int], rows: Sequence[Sequence[str]]
) -> Block:
    """As many of the rows' columns as there are headers, each over its span of the grid."""
    *lefts, end = accumulate(spans.values(), initial=left)
    for at, (header, span), formulas in zip(
        lefts, spans.items(), zip(*rows, strict=True), strict=False
    ):
        is_first = at == left
        _put(sheet, top, at, span, header, *cell_style(TEXT if is_first else FIGURE, True))
        for row, formula in enumerate(formulas, top + 1):
            _put(
                sheet, row, at, span, f"={formula}", "open_text_cell" if is_first else "listed_cell"
            )
    sheet.worksheet.set_row(top, 30)
    return Block(sheet.name, top, left, top + len(rows), end - 1)


def _warning(sheet: Sheet, formula: str, name: str) -> None:
    """The first sheet's answer already gives any reason that stops every call."""
    sheet.define(name, cell := _cell(sheet, sheet.row, 0))
    sheet.paragraph(f'=IF(ISNUMBER(firm_needed),{formula},"")', lines=2)
    sheet.warn_if(cell, "1")


def _cell(sheet: Sheet, row: int, column: int) -> Block:
    return Block(sheet.name, row, column, row, column)


def _merge(sheet: Sheet, row: int, column: int, span: int, style: str) -> None:
    if span > 1:
        last = column + span - 1
        sheet.worksheet.merge_range(row, column, row, last, "", sheet.book.format(style))


def _put(sheet: Sheet, row: int, column: int, span: int, value: str, *look: str) -> None:
    _merge(sheet, row, column, span, look[0])
    sheet.write(row, column, value, *look)
