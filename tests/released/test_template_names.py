"""Each released template keeps its file, and a defined name moves only with its sheet."""

from pathlib import Path

import pytest

from support.templates import Template

# The workbook that took each template's worked examples.
EXAMPLES = {
    "adequacy": "one-area-examples",
    "reserve": "one-area-examples",
    "areas": "areas-examples",
    "life-data": "equipment-examples",
    "equipment": "equipment-examples",
    "tails": "equipment-examples",
    "distributions": "distributions-examples",
}


@pytest.mark.parametrize(
    "path",
    sorted(Path(__file__).parent.glob("format-*/*.xlsx")),
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_every_released_name_is_on_a_sheet_of_the_same_name(path):
    template = Template(path.stem)
    examples = Template(EXAMPLES.get(path.stem, path.stem))
    released = Template(path.stem, path.parent)
    names = [name for name in released.names if name[0] != "_"]
    assert names
    for name in names:
        sheet = released.place(name)[0]
        holder = template if template.package.sheet(sheet) else examples
        assert name in holder.names, name
        assert holder.place(name)[0] == sheet, name
