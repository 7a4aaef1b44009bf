"""Calls UDFs through xlwings' own COM server code, with stand-ins for Windows.

Run as a program: it reads a JSON list of [function, arguments] and prints the results.
"""

import ctypes
import datetime
import json
import sys
from unittest.mock import MagicMock

# Everything that looks at the platform must see the real one first.
import asyncio  # noqa: F401  # isort: skip
import pandas  # noqa: F401  # isort: skip
import gridrel_addin  # noqa: F401  # isort: skip

_PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util"
)


def _import_xlwings_as_on_windows():
    for name in _PYWIN32.split():
        sys.modules[name] = MagicMock(name=name)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])
    sys.modules["pywintypes"].TimeType = datetime.datetime
    # Plain values are not wrapped COM objects.
    sys.modules["win32com.server.util"].unwrap.side_effect = ValueError
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    ctypes.oledll = ctypes.windll = ctypes.PyDLL = MagicMock()
    real_platform, sys.platform = sys.platform, "win32"
    try:
        import xlwings.com_server
    finally:
        sys.platform = real_platform
    return xlwings.com_server.XLPython()


def _as_com(value):
    """COM gives ranges as tuples of tuples."""
    return tuple(map(_as_com, value)) if isinstance(value, list) else value


if __name__ == "__main__":
    server = _import_xlwings_as_on_windows()
    module = "gridrel_addin.hosts.excel.udfs"
    calls = json.load(sys.stdin)
    print(json.dumps([server.CallUDF(module, name, _as_com(given)) for name, given in calls]))
