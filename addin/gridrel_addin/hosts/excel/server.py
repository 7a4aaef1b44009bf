"""The program that the add-in starts: xlwings' COM server, under the class id that it is given."""

import subprocess
import sys
import time
import uuid
from typing import Any

from gridrel import UnreadableError

SERVER_MODULE = "gridrel_addin.hosts.excel.server"

# As long as xlwings' DLL waits.
_SECONDS = 60


def call_through_com(python: str, name: str, *arguments: Any) -> Any:
    """Start a server, reach it and call it as the add-in does, but with no Excel."""
    class_id = f"{{{uuid.uuid4()}}}"
    command = [python, "-P", "-m", SERVER_MODULE, class_id]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            server = _activate(class_id, process)
            return server.CallUDF("gridrel_addin.hosts.excel.udfs", name, arguments)
        finally:
            process.kill()


def _activate(class_id: str, process: subprocess.Popen[bytes]) -> Any:
    import pythoncom
    from win32com.client.dynamic import Dispatch

    deadline = time.monotonic() + _SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            kind, interface = pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.IID_IDispatch
            return Dispatch(pythoncom.CoCreateInstance(class_id, None, kind, interface))
        except pythoncom.com_error:
            time.sleep(0.1)
    process.kill()
    said = process.communicate()[1].decode(errors="replace").strip().splitlines()
    cause = said[-1] if said else "it did not register"
    raise UnreadableError("Could not activate Python COM server", cause)


if __name__ == "__main__":
    from xlwings.com_server import serve

    serve(sys.argv[1])
