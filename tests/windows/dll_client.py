"""In place of Excel and GridrelPython.bas: calls through xlwings' DLL with values as VBA has them.

Run under Windows as `pythonw dll_client.py ORDERS ANSWERS`, which are JSON files. It uses neither
gridrel nor pywin32. In a value, a list of lists is a range, a flat list is an array constant of
one row, and {"error": 2042} is an error value.
"""

import ctypes
import json
import os
import sys
from contextlib import chdir
from ctypes import POINTER, byref, c_int32, c_uint16, c_uint32, c_void_p, c_wchar_p
from pathlib import Path

EMPTY, INTEGER, DOUBLE, TEXT, ERROR, BOOLEAN, VARIANT = 0, 3, 5, 8, 10, 11, 12
ARRAY, BY_REFERENCE = 0x2000, 0x4000
# Places in IDispatch's table of methods.
RELEASE, GET_IDS_OF_NAMES, INVOKE = 2, 5, 6
METHOD_OR_PROPERTY = 3
START, STOP = 1, -1
RPC_ERROR = "hr = -21470231"


class Content(ctypes.Union):
    _fields_ = (
        ("double", ctypes.c_double),
        ("integer", c_int32),
        ("boolean", ctypes.c_int16),
        ("pointer", c_void_p),
        ("widest", c_void_p * 2),
    )


class Variant(ctypes.Structure):
    _anonymous_ = ("content",)
    _fields_ = (("kind", c_uint16), ("content", Content))


class SafeArray(ctypes.Structure):
    _fields_ = (
        ("dimensions", c_uint16),
        ("unused", c_uint32 * 2),
        ("cells", POINTER(Variant)),
        ("bounds", c_uint32 * 2 * 2),  # the length and first index of each, last first
    )


class Parameters(ctypes.Structure):
    _fields_ = (("values", POINTER(Variant)), ("names", c_void_p), ("counts", c_uint32 * 2))


class Failure(ctypes.Structure):
    _fields_ = (("unused", c_void_p * 2), ("description", c_wchar_p), ("rest", c_void_p * 5))


automation, com, kernel = ctypes.windll.oleaut32, ctypes.windll.ole32, ctypes.windll.kernel32
automation.SysAllocString.restype = automation.SafeArrayCreate.restype = c_void_p


def as_variant(value, first_index=1):
    if value is None:
        return Variant(EMPTY)
    if isinstance(value, bool):
        return Variant(BOOLEAN, boolean=-value)
    if isinstance(value, str):
        return Variant(TEXT, pointer=automation.SysAllocString(value))
    if isinstance(value, dict):
        return Variant(ERROR, integer=0x800A0000 + value["error"])
    if not isinstance(value, list):
        return Variant(DOUBLE, double=value)
    lengths, cells = [len(value)], value
    if first_index == 1 and isinstance(value[0], list):
        lengths.append(len(value[0]))
        cells = [cell for column in zip(*value, strict=True) for cell in column]
    bounds = (c_uint32 * 2 * 2)(*((length, first_index) for length in lengths))
    pointer = automation.SafeArrayCreate(VARIANT, len(lengths), bounds)
    places = SafeArray.from_address(pointer).cells
    for index, cell in enumerate(cells):
        places[index] = as_variant(cell)
    return Variant(ARRAY | VARIANT, pointer=pointer)


def as_value(variant):
    if variant.kind == TEXT:
        return ctypes.wstring_at(variant.pointer) if variant.pointer else ""
    if variant.kind != ARRAY | VARIANT:
        plain = {DOUBLE: variant.double, INTEGER: variant.integer, BOOLEAN: bool(variant.boolean)}
        return plain.get(variant.kind, {"kind": variant.kind})
    array = SafeArray.from_address(variant.pointer)
    width = array.bounds[0][0]
    if array.dimensions == 1:
        return [as_value(array.cells[index]) for index in range(width)]
    height = array.bounds[1][0]
    return [[as_value(array.cells[j * height + i]) for j in range(width)] for i in range(height)]


def call_method(server, place, *arguments):
    table = ctypes.cast(server, POINTER(POINTER(c_void_p)))[0]
    # On x64 there is one calling convention, and CFUNCTYPE takes any arguments.
    return ctypes.CFUNCTYPE(c_int32)(table[place])(c_void_p(server), *arguments)


def invoke(server, method, *arguments):
    """A late-bound call of VBA, which passes its variables by reference and last first."""
    no_interface, member = (c_uint32 * 4)(), c_int32()
    result, failure = Variant(), Failure()
    references = [
        Variant(BY_REFERENCE | VARIANT, pointer=ctypes.addressof(given))
        for given in arguments[::-1]
    ]
    parameters = Parameters((Variant * len(references))(*references), None, (len(references), 0))
    code = call_method(
        server, GET_IDS_OF_NAMES, no_interface, byref(c_wchar_p(method)), 1, 0, byref(member)
    ) or call_method(
        server,
        INVOKE,
        *(member, no_interface, 0, METHOD_OR_PROPERTY),
        *(byref(parameters), byref(result), byref(failure), None),
    )
    if code:
        return {"failure": failure.description or f"{code & 0xFFFFFFFF:#x}"}
    return as_value(result)


def answer(order, activate, folder, command):
    found = Variant()
    if order == "restart":
        return activate(byref(found), bytes(command), STOP)
    with chdir(folder):
        code = activate(byref(found), bytes(command), START)
        if code and RPC_ERROR in as_value(found):
            command += b" "  # for a new class id, from now on
            code = activate(byref(found), bytes(command), START)
        if code:
            return {"failure": as_value(found)}
    excels_filter = c_void_p()
    com.CoRegisterMessageFilter(None, byref(excels_filter))
    if order == "crash":
        result = invoke(found.pointer, "Exec", as_variant("import os; os._exit(1)"))
    else:
        name, arguments = order
        module = as_variant("gridrel_addin.hosts.excel.udfs")
        result = invoke(
            found.pointer, "CallUDF", module, as_variant(name), as_variant(arguments, 0)
        )
    com.CoRegisterMessageFilter(excels_filter, None)
    call_method(found.pointer, RELEASE)
    return result


def main(orders_file, answers_file):
    given = json.loads(Path(orders_file).read_text())
    # Excel has no standard handles for Python to inherit.
    for handle in (-10, -11, -12):
        kernel.SetStdHandle(handle, None)
    os.environ.update(given["environment"])
    com.CoInitialize(None)
    activate = ctypes.WinDLL(given["dll"]).XLPyDLLActivateAuto
    command = bytearray(given["command"], "ascii")
    answers = [answer(order, activate, given["folder"], command) for order in given["orders"]]
    Path(answers_file).write_text(json.dumps(answers))


if __name__ == "__main__":
    main(*sys.argv[1:])
