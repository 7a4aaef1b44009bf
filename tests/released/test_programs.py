"""Released programs and scripts keep working. Add to the lists; never change or remove an entry."""

import json
from pathlib import Path

import pytest

from support.surface import command_surface, python_surface

PYTHON, COMMANDS = (
    json.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))
    for name in ("python.json", "commands.json")
)


def assert_accepts_the_same_calls(released, now, name):
    # A parameter that had no default may gain one.
    now = [
        bare if (bare := parameter.partition("=")[0]) in released else parameter
        for parameter in now
    ]
    positional = [parameter for parameter in released if not parameter.startswith("*")]
    assert now[: len(positional)] == positional, name
    assert {parameter.lstrip("*") for parameter in released} <= {
        parameter.lstrip("*") for parameter in now
    }, name
    assert all("=" in parameter for parameter in now if parameter not in released), name


@pytest.mark.parametrize("package", PYTHON)
def test_a_package_keeps_its_names_attributes_and_signatures(package):
    now = python_surface(package)
    assert not set(PYTHON[package]) - set(now)
    for name, parameters in PYTHON[package].items():
        assert (now[name] is None) == (parameters is None), name
        if parameters:
            assert_accepts_the_same_calls(parameters, now[name], name)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_arguments_and_flags(name):
    released, now = COMMANDS[name], command_surface()[name]
    kept = len(released["arguments"])
    assert now["arguments"][:kept] == released["arguments"]
    assert all(argument.endswith("?") for argument in now["arguments"][kept:])
    assert set(now["flags"]) >= set(released["flags"])
