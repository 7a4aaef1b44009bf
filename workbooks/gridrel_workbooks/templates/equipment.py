"""equipment.xlsx: how much of the coming years will equipment spend failed?"""

from gridrel_workbooks.datasets import cables
from gridrel_workbooks.kit import Book, Line, add_chart
from gridrel_workbooks.kit.fields import NON_NEGATIVE, POSITIVE, PROBABILITY, decimals


def fill(book: Book) -> None:
    sheet = book.start(
        "Downtime of ageing equipment",
        "What share of the coming years will a unit spend failed, if it has lasted until now and "
        "is not replaced? The example is a 15 kV cable.",
        "Lives and ages may be in any one unit.",
    )
    sheet.heading("Inputs")
    sheet.input("Weibull shape", "cable_shape", cables.SHAPE, POSITIVE)
    sheet.input("Weibull scale", "cable_scale", cables.SCALE, POSITIVE, "years")
    sheet.input("Age now", "cable_age", cables.AGE, NON_NEGATIVE, "years")
    sheet.input("Horizon", "cable_horizon", cables.HORIZON, POSITIVE, "years")
    sheet.heading("Results")
    arguments = "cable_shape,cable_scale,cable_age,cable_horizon"
    formula = f"=REL_WEIBULL_DOWNTIME({arguments})"
    sheet.result("Downtime coefficient", formula, PROBABILITY, name="cable_downtime")
    formula = f"=REL_WEIBULL_DOWNTIME({arguments},10)"
    sheet.result("By the published sum, in 10 steps", formula, PROBABILITY)
    sheet.check("REL_WEIBULL_DOWNTIME", arguments)

    sheet.heading("Downtime against age")
    rows = [
        [
            f"=cable_scale*{step / 10}",
            "=REL_WEIBULL_DOWNTIME(cable_shape,cable_scale,A{row},cable_horizon)",
        ]
        for step in range(16)
    ]
    curve = sheet.table(["Age, years", "Downtime"], rows, [decimals(1), PROBABILITY])
    add_chart(
        sheet,
        (curve.top, 3),
        "Downtime over the horizon",
        ("Age now, years", "Downtime coefficient"),
        [Line("Weibull", curve.column(0), curve.column(1))],
    )
