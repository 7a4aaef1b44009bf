"""The walk-through's files, commands and numbers, taken from its page."""

import re
import shlex
import subprocess
import sys

import pytest

from support.commands import CHECKOUT

PAGE = (CHECKOUT / "docs" / "walk-through.md").read_text(encoding="utf-8")
PROGRAMS = {"python": [sys.executable], "gridrel": [sys.executable, "-m", "gridrel_addin"]}
NUMBER = r"-?\d[\d,]*\.?\d*"


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(NUMBER, text)]


def words(text):
    return re.sub(NUMBER, "0", text).split()


def run(command, folder):
    program, *arguments = shlex.split(command.removeprefix("$ "))
    done = subprocess.run(
        [*PROGRAMS[program], *arguments], cwd=folder, capture_output=True, encoding="utf-8"
    )
    # How often progress is shown depends on the machine's speed.
    return re.sub(r"(?m)^REL_\w+: \d+%\n", "", done.stderr) + done.stdout


@pytest.mark.slow
def test_the_commands_print_what_the_page_shows_and_quotes(tmp_path):
    quoted = 0
    for kind, block, prose in re.findall(r"```(.+?)\n(.*?)```(.*?)(?=```|\Z)", PAGE, re.DOTALL):
        if kind != "console":
            path = tmp_path / kind.removeprefix("csv ")
            if not path.exists():
                path.write_text(block, encoding="utf-8")
            assert path.read_text(encoding="utf-8").startswith(block)
            continue
        command, _, shown = block.partition("\n")
        printed = run(command, tmp_path)
        if shown.startswith("...\n"):
            shown = shown.removeprefix("...\n")
            printed = "\n".join(printed.splitlines()[-len(shown.splitlines()) :])
        assert words(printed) == words(shown), command
        assert numbers(printed) == pytest.approx(numbers(shown), rel=1e-6), command
        for number in re.findall(r"\*\*(.+?)\*\*", prose):
            places = len(number.partition(".")[2])
            assert numbers(number)[0] in [round(figure, places) for figure in numbers(printed)], (
                number
            )
            quoted += 1
    assert quoted == PAGE.count("**") / 2 > 0
    assert "Battery study" in (tmp_path / "report.html").read_text(encoding="utf-8")
