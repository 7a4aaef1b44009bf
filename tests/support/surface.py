"""The public Python names and the commands, as plain data that can be compared with a release's."""

import dataclasses
import inspect
import re
from importlib import import_module

import typer.main

from gridrel_addin.cli import app

OPERATORS = {"__add__", "__radd__", "__sub__", "__rsub__", "__neg__", "__mul__", "__len__"}


def parameters(function):
    """As in a signature, with * before each keyword-only name."""
    written = []
    for parameter in inspect.signature(function).parameters.values():
        mark = {
            parameter.KEYWORD_ONLY: "*",
            parameter.VAR_POSITIONAL: "...",
            parameter.VAR_KEYWORD: "**",
        }
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        written.append(mark.get(parameter.kind, "") + parameter.name + default)
    return [parameter for parameter in written if not re.match(r"(self$|cls$|\*?_)", parameter)]


def attributes(kind):
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    annotated = [name for base in kind.__mro__ for name in vars(base).get("__annotations__", ())]
    inherited = dir(tuple if issubclass(kind, tuple) else ValueError)
    names = {*fields, *annotated, *(set(dir(kind)) - set(inherited))}
    return sorted(name for name in names if not name.startswith("_") or name in OPERATORS)


def python_surface(package):
    """Each public name and member, with its parameters if it can be called."""
    module, found = import_module(package), {}
    for name in module.__all__:
        value = getattr(module, name)
        found[name] = parameters(value) if callable(value) else None
        for member in attributes(value) if inspect.isclass(value) else ():
            method = getattr(value, member, None)
            found[f"{name}.{member}"] = parameters(method) if callable(method) else None
    return found


def command_surface():
    """Each command's arguments in order, and its flags."""
    root = typer.main.get_command(app)
    return {
        name: {
            "arguments": [
                parameter.name + "?" * (not parameter.required)
                for parameter in command.params
                if parameter.param_type_name == "argument"
            ],
            "flags": [
                flag + "=" * (not parameter.is_flag)
                for parameter in command.params
                if parameter.param_type_name == "option"
                for flag in parameter.opts + parameter.secondary_opts
            ],
        }
        for name, command in {"": root, **root.commands}.items()
    }
