"""The office's end of the line to the worker, and cell values as they cross it."""

from __future__ import annotations

import contextlib
import json
import os
import struct
import subprocess
import threading
from collections.abc import Sequence
from typing import Any

from .formulas import CHECK

# Calc holds an error as a NaN with the error's number in its low bits.
_ERROR_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_ERRORS = {number: error for error, number in _ERROR_NUMBERS.items()}
_NAN_BITS = 0x7FF8 << 48
# The office sets these for its own Python, and they would break ours.
_OFFICE_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH")


class Worker:
    """One process, started at the first call and again if it dies.

    It ends when its input closes, which happens however the office ends.
    """

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self._process: Any = None
        self._last: tuple[bytes, Any] = (b"", None)
        self._lock = threading.Lock()

    def call(self, name: str, arguments: Sequence[Any]) -> tuple[tuple[Any, ...], ...]:
        request = json.dumps([name, [_packed(each) for each in arguments]]).encode() + b"\n"
        with self._lock:
            # A guarded formula makes the same call three times.
            if request != self._last[0] or self._last[1] is None:
                self._last = request, self._ask(request) or self._ask(request)
            reply = self._last[1]
        if reply is None:
            if name == CHECK:
                return ((f"Python did not answer; run gridrel doctor ({self._command[0]})",),)
            reply = [[{"error": "#VALUE!"}]]
        return tuple(tuple(map(_for_calc, row)) for row in reply)

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with contextlib.suppress(OSError):
                process.communicate()

    def _ask(self, request: bytes) -> Any:
        try:
            self._process = self._process or self._start()
            self._process.stdin.write(request)
            self._process.stdin.flush()
            return json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            self.stop()
            return None

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={key: value for key, value in os.environ.items() if key not in _OFFICE_VARIABLES},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


def _packed(value: Any) -> Any:
    """A range goes without the blank rows at its end, but with its height."""
    if not isinstance(value, tuple):
        return _from_calc(value)
    used, blank = len(value), ("",) * len(value[0])
    while used > 1 and value[used - 1] == blank:
        used -= 1
    return {"rows": [list(map(_from_calc, row)) for row in value[:used]], "height": len(value)}


def _from_calc(cell: Any) -> Any:
    if cell != cell:
        return _ERRORS.get(struct.unpack("<Q", struct.pack("<d", cell))[0] & 0xFFFF, "#VALUE!")
    return None if cell == "" else cell


def _for_calc(cell: Any) -> Any:
    if not isinstance(cell, dict):
        return cell
    number = _ERROR_NUMBERS.get(cell["error"], _ERROR_NUMBERS["#VALUE!"])
    return struct.unpack("<d", struct.pack("<Q", _NAN_BITS | number))[0]
