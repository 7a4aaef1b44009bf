"""The sheets of areas.xlsx that scale the user's own ties and stores."""

from collections.abc import Sequence
from typing import NamedTuple

from gridrel_workbooks.kit import (
    Block,
    Book,
    Line,
    Sheet,
    add_account,
    add_chart,
    add_input_table,
    in_words,
)
from gridrel_workbooks.kit.account import read_as
from gridrel_workbooks.kit.fields import COUNT, FIGURE, NON_NEGATIVE
from gridrel_workbooks.kit.input_tables import has_rows
from gridrel_workbooks.templates._area_tables import add_years_table

AREA_ROOM = 40
_HARD_SPACE = "\N{NO-BREAK SPACE}"
_TIE_SIZES = (0, 0.5, 1, 1.5, 2, 3)
_STORE_SIZES = (0, 1, 2, 4)


class Network(NamedTuple):
    policy: str
    calculation: str  # the arguments of REL_AREAS after the ties
    notes: Block  # its account
    ties: Block
    stores: Block


class _Scaling(NamedTuple):
    """The cells of a table that a sweep multiplies. `can_scale` holds if none would be missed."""

    table: str
    chosen: str
    cells_scaled: str
    can_scale: str

    @staticmethod
    def of(
        book: Book,
        notes: Block,
        table: str,
        roles: Sequence[str],
        room: Block,
        result: str,
        rows: str = "1",
    ) -> "_Scaling":
        """`result` holds a number if the table could be read at all."""
        columns, are_found = read_as(book, notes, table, roles, room)
        within, is_figure = f'{rows}*{columns}*({table}<>"")', f"ISNUMBER(1*{table})"
        count = book.add_formula(f"=SUMPRODUCT({within}*{is_figure})")
        # Such as "60 MW" or ".5 GW", after any spaces.
        text = f'TRIM(SUBSTITUTE({table},"{_HARD_SPACE}"," "))'
        begins_as_figure = f"(ISNUMBER(1*LEFT({text},1))+ISNUMBER(1*LEFT({text},2)))"
        with_units = f"SUMPRODUCT({within}*(1-{is_figure})*{begins_as_figure})"
        is_whole = f"AND({are_found},{with_units}=0,OR({count}>0,NOT({has_rows(table)})))"
        can_scale = book.add_formula(f"=IFERROR({is_whole},FALSE)")
        book.checks.caution(
            f"AND(ISNUMBER({result}),NOT({can_scale}))",
            f"The sizes on {room.sheet} cannot be varied; give it one row of headers, at A2, and "
            "plain numbers.",
        )
        return _Scaling(table, f"{within}*{is_figure}", count, can_scale)

    def scaled(self, factor: str) -> str:
        table = self.table
        return f'IF({self.chosen},{table}*{factor},IF({table}="","",{table}))'


def add_tie_size(book: Book, network: Network) -> Block:
    sheet = book.sheet(
        "Tie size",
        "Risk against the size of the ties",
        "Each row scales the capacity of the ties, both ways, and leaves the rest of your system "
        "as it is. To scale one tie and keep the others, enter its row. These are the points of "
        "the chart on Start.",
        first_width=24,
    )
    remark = "as the sheet Ties numbers it; blank for all ties"
    sheet.input("Row of the tie to scale", "tie_row", None, COUNT, "", remark)
    rows = "(((tie_row=0)+(ROW(ties)=tie_row))>0)"
    roles = ("capacity", "reverse_capacity")
    ties = _Scaling.of(book, network.notes, "ties", roles, network.ties, "system_eens", rows)
    sheet.result("Capacities that are scaled", f"={ties.cells_scaled}", "0", name="scaled_ties")
    book.checks.warn("AND(tie_row>0,scaled_ties=0)", "The row entered on Tie size holds no tie.")
    sheet.row += 1
    sizes = _sizes(sheet, "tie_sizes", "Share of today's capacity", _TIE_SIZES)
    calls = [
        f"REL_AREAS(units,loads,{ties.scaled(size)},{network.calculation})"
        for size in _cells(sizes)
    ]
    figures = {"Hours with a deficit": 2, "Energy not served, MWh": 5, "Standard error": 8}
    return _beside(sheet, sizes, calls, figures, "tie_curve", ties.can_scale)


def add_storage(book: Book, network: Network) -> None:
    sheet = book.sheet(
        "Storage",
        "What the stores save",
        "Your system is simulated hour by hour, with stores that charge from surplus and discharge "
        "into deficits. Every run meets the same outages, so the runs differ only by the stores. "
        "The run with no stores differs from the figure on Start by the luck of the draw.",
        first_width=24,
    )
    error = "INDEX(stored_risk,system_row,9)"
    sheet.answer(
        "",
        f'IF({has_rows("storage")},"The stores cut the energy not served from "'
        f'&{in_words("eens_without")}&" to "&{in_words("eens_with")}&" MWh a year. These are '
        f'sampled, and the second has a standard error of "&{in_words(error, 2)}&" MWh.",'
        '"The sheet Stores is empty.")',
        lines=2,
        name="storage_answer",
    )
    corner = sheet.room_for_chart()
    sheet.input("Years to simulate", "years", 500, COUNT, "", "more give smaller errors")
    sheet.input("Seed", "seed", 0, COUNT, "", "another seed draws other outages")
    options = f'options&"; years="&years&"; seed="&seed&"; policy="&{network.policy}'
    arguments = "units,loads,ties,{}," + options
    for label, name, formula in [
        ("Not served, with them", "eens_with", "INDEX(stored_risk,system_row,8)"),
        (
            "Not served, without",
            "eens_without",
            "INDEX(REL_SIMULATE({}),system_row,8)".format(arguments.format('"none"')),
        ),
    ]:
        sheet.result(label, f'=IFERROR(1*{formula},"–")', FIGURE, "MWh a year", name=name)
    stored = arguments.format("storage")
    account = add_account(book, sheet, "REL_SIMULATE", stored, {"storage": "Stores"}, "eens_with")
    stores = _Scaling.of(
        book, account.notes, "storage", ("energy", "duration"), network.stores, "eens_with"
    )

    sheet.heading("The same power with more or less energy")
    sizes = _sizes(sheet, "store_sizes", "Share of today's energy", _STORE_SIZES)
    calls = [f"REL_SIMULATE({arguments.format(stores.scaled(size))})" for size in _cells(sizes)]
    figures = {"Hours with a deficit": 1, "Energy not served, MWh": 7, "Standard error": 8}
    curve = _beside(sheet, sizes, calls, figures, "store_curve", stores.can_scale)
    add_sweep_chart(sheet, corner, curve, "stores", "Stored energy, as a share of today's")
    sheet.heading("Each area, with the stores, in an average year")
    add_years_table(sheet, stored, AREA_ROOM, "stored_risk")


def add_sweep_chart(
    sheet: Sheet, corner: tuple[int, int], curve: Block, of: str, x_title: str
) -> None:
    add_chart(
        sheet,
        corner,
        f"Energy not served against the size of the {of}",
        (x_title, "MWh a year"),
        [Line("Energy not served", curve.column(0), curve.column(2))],
        x_axis={"min": 0, "num_format": "0%"},
        y_axis={"min": 0},
        width=sheet.pixels,
    )


def _sizes(sheet: Sheet, name: str, header: str, sizes: tuple[float, ...]) -> Block:
    columns, formats = {"size": (header, NON_NEGATIVE)}, {"size": "0%"}
    return add_input_table(sheet, name, [["size"], *zip(sizes)], columns=columns, formats=formats)


def _cells(sizes: Block) -> list[str]:
    return [sizes.cell(row, 0) for row in range(1, sizes.height)]


def _beside(
    sheet: Sheet, sizes: Block, calls: list[str], figures: dict[str, int], name: str, can_scale: str
) -> Block:
    """For each call, these columns of the system's row."""
    rows = []
    for call in calls:
        system = sheet.book.add_array(f'=IFERROR(INDEX({call},system_row,0),"–")', 1, 10)
        rows.append([f'=IF({can_scale},{system.cell(0, at)},"–")' for at in figures.values()])
    sheet.row = sizes.top
    curve = sheet.table(list(figures), rows, [FIGURE] * len(figures), 1)._replace(left=0)
    sheet.define(name, curve)
    return curve
