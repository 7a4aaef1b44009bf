"""`gridrel call -o`: the result in a file."""

import csv

import openpyxl
import pytest
from typer.testing import CliRunner

from gridrel.io.values import CellError
from gridrel_addin import call
from gridrel_addin.cli import app
from gridrel_addin.cli.printing import rounded_if_sampled
from support.diagnostics import raises

NAMES = ["=1+1", "@x", "-A", "<r>b</r>", "Юг", "007"]
LOADS = [["area", "load"], *([name, 1 / 7] for name in NAMES)]
OPTIONS = "years=1; hours=3"


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{name},{load}" for name, load in LOADS)
    (tmp_path / "loads.csv").write_text("\n".join(rows), encoding="utf-8")

    def run(*flags):
        words = ["call", "REL_SIMULATE", "0", "loads.csv", "-", "-", OPTIONS, *flags]
        assert "system" in CliRunner().invoke(app, words, catch_exceptions=False).stdout
        return tmp_path / flags[1]

    return run


def test_a_workbook_holds_numbers_errors_and_text_that_stays_text(written):
    [sheet] = openpyxl.load_workbook(written("-o", "out.xlsx"))
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:-1]] == [(n, "s") for n in NAMES]
    assert (sheet["B2"].value, sheet["C2"].value, sheet["C2"].data_type) == (3, "#N/A", "e")


def test_a_csv_file_holds_every_digit_and_no_formula(written):
    rows = list(csv.reader(written("-o", "out.CSV").read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[1:-1]] == ["'=1+1", "'@x", "'-A", *NAMES[3:]]
    assert rows[1][1:3] == ["3", "#N/A"]
    assert float(rows[-1][7]) == call("REL_SIMULATE", 0, LOADS, None, None, OPTIONS)[-1][7]


def test_nothing_is_overwritten_unasked_and_an_input_never(written, tmp_path):
    (tmp_path / "old.csv").write_text("mine")
    for flags, code in [
        (["old.csv"], "file_exists"),
        (["./loads.csv", "--force"], "output_is_input"),
        (["out.txt"], "unknown_file_type"),
    ]:
        with raises(code):
            written("-o", *flags)
    assert (tmp_path / "old.csv").read_text() == "mine"
    assert "eens" in written("-o", "old.csv", "--force").read_text("utf-8-sig")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["loads.csv", "old.csv"]


def test_sampled_numbers_are_printed_to_their_errors_and_exact_ones_in_full():
    header = ["eens", "eens_se", "eens_p95"]
    assert rounded_if_sampled([header, [1448.133, 22.34, 5321.987]])[1] == ["1448", "22", "5322"]
    exact = [header, [1448.133, CellError.NA, 5321.987]]
    assert rounded_if_sampled(exact) == exact
