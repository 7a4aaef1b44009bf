"""self-check.xlsx: does the add-in work in this spreadsheet program?"""

from typing import Any

from gridrel_addin.functions import FUNCTIONS, Function
from gridrel_addin.functions.reference import literal
from gridrel_workbooks.kit import Block, Book, Sheet
from gridrel_workbooks.kit.fields import GENERAL, TEXT

_HEADER = ["Check", "Result", "Expected", "Verdict"]
_FORMATS = [TEXT, GENERAL, GENERAL, GENERAL]
_Check = tuple[str, str, float | str, float]


def fill(book: Book) -> None:
    sheet = book.sheet(
        "Start",
        "Does gridrel work here?",
        "This workbook calls every function's example and compares it with the known result. "
        "After a FAIL, look for the failing rows below, and run gridrel doctor in a terminal.",
        first_width=44,
    )
    sheet.worksheet.set_column(1, 3, 20)
    data = book.sheet(
        "Data", "The examples' tables", "The checks read these. Leave them as they are.", 14
    )
    checks = [*_passage_checks(data), *(_example(data, each) for each in FUNCTIONS.values())]
    top, sheet.row = sheet.row + 1, sheet.row + 5
    rows = [
        [label, f"={formula}", expected, _verdict(expected, tolerance)]
        for label, formula, expected, tolerance in checks
    ]
    verdicts = sheet.table(_HEADER, rows, _FORMATS).column(3)
    _summary(sheet, top, verdicts, len(checks))
    sheet.row = verdicts.bottom + 1


def _summary(sheet: Sheet, row: int, verdicts: Block, count: int) -> None:
    sheet.row = row
    # A saved PASS would prove nothing. RAND() has this cell calculated on opening, and then the
    # call fails unless the add-in answers.
    answers = "IFERROR(REL_CLIPNORM_MEAN(2,0,RAND())=2,FALSE)"
    verdict = f'=IF(AND(passed={count},{answers}),"PASS","FAIL")'
    sheet.result("The installation", verdict, GENERAL, "once editing is enabled", name="verdict")
    formula = f'=IF({answers},"yes","no")'
    sheet.result(
        "The add-in answers", formula, GENERAL, "if not, the rows below may be saved values"
    )
    formula = f'=COUNTIF({verdicts},"ok")'
    sheet.result("Checks passed", formula, GENERAL, f"of {count}", name="passed")
    for cells, good in [((row, 1, row, 1), '"PASS"'), (verdicts[1:], '"ok"')]:
        failed = {"type": "cell", "criteria": "!=", "value": good}
        sheet.worksheet.conditional_format(
            *cells, failed | {"format": sheet.book.format("warning")}
        )


def _verdict(expected: float | str, tolerance: float) -> str:
    is_text = isinstance(expected, str)
    test = "B{row}=C{row}" if is_text else f"ABS(B{{row}}-C{{row}})<={tolerance:G}*ABS(C{{row}})"
    return f'=IF(IFERROR({test},FALSE),"ok","FAIL")'


def _passage_checks(data: Sheet) -> list[_Check]:
    """What a host may get wrong on the way to Python and back."""
    bounds = _place(data, "A bound and a blank", [[0], [None]])
    blank = bounds.cell(1, 0)
    pair = _place(data, "Two means", [[-5], [-7]])
    return [
        ("A blank bound is no bound", f"REL_CLIPNORM_MEAN(-5,0,{blank})", -5, 0),
        ("A column gives a column", f"INDEX(REL_CLIPNORM_MEAN({pair},0,{bounds}),2,1)", -7, 0),
        ("Bad input is a true error", 'IFERROR(REL_CLIPNORM_MEAN(0,-1),"error")', "error", 0),
        ("An error passes through", 'IFNA(REL_CLIPNORM_MEAN(NA(),1),"passed")', "passed", 0),
        ("Text keeps its letters", 'INDEX(REL_PAD("Мощность",2,2),1,1)', "Мощность", 0),
    ]


def _example(data: Sheet, function: Function) -> _Check:
    example = function.example
    arguments = [
        str(_place(data, f"{function.name}: {argument.name}", value))
        if isinstance(value, list)
        else literal(value)
        for argument, value in zip(function.arguments, example.arguments, strict=False)
    ]
    call = f"{function.name}({','.join(arguments)})"
    formula = "INDEX({},{},{})".format(call, *example.at) if example.at else call
    return function.name, formula, example.expected, example.tolerance


def _place(data: Sheet, title: str, rows: list[list[Any]]) -> Block:
    data.heading(title)
    block = Block(data.name, data.row, 0, data.row + len(rows) - 1, max(map(len, rows)) - 1)
    for row, values in enumerate(rows, data.row):
        for column, value in enumerate(values):
            data.write(row, column, value, "cell")
    data.row = block.bottom + 1
    return block
