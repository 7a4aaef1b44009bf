"""Finding and running LibreOffice's programs."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from gridrel import UnreadableError


def find(name: str) -> Path | None:
    """`soffice` or `unopkg`, on the PATH or where LibreOffice is usually installed."""
    folders = [
        *os.get_exec_path(),
        *(
            Path(os.environ[variable], "LibreOffice", "program")
            for variable in ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)")
            if variable in os.environ
        ),
        "/Applications/LibreOffice.app/Contents/MacOS",
        *sorted(Path("/opt").glob("libreoffice*/program"), reverse=True),
    ]
    # On Windows the .exe returns at once, and the .com waits and prints.
    program = f"{name}.com" if sys.platform == "win32" else name
    found = shutil.which(program, path=os.pathsep.join(map(str, folders)))
    return Path(found) if found else None


def run(name: str, *arguments: str, profile: Path | None = None, seconds: float = 120) -> str:
    """What the program printed. Without a `profile`, it uses the user's own."""
    program = find(name)
    if program is None:
        problem = f"was not found; install it, or put {name} on the PATH"
        raise UnreadableError("LibreOffice", problem, code="not_installed")
    command = [str(program), *arguments]
    if profile:
        command.append(f"-env:UserInstallation={profile.as_uri()}")
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        problem = f"{name} did not finish ({error}); close LibreOffice and try again"
        raise UnreadableError("LibreOffice", problem, code="host_failed") from None
    if done.returncode:
        said = " ".join(_text(done.stderr + done.stdout).split())[:400]
        fix = "close LibreOffice, check that it has Python (python3-uno on Linux), and try again"
        raise UnreadableError("LibreOffice", f'said "{said}"; {fix}', code="host_failed")
    return _text(done.stdout)


def converted(book: bytes, ending: str, profile: Path | None = None, seconds: float = 120) -> bytes:
    """An xlsx file as LibreOffice saves it, having calculated the formulas that have no value.

    With a new profile, it neither joins an open LibreOffice nor runs macros.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source, result = Path(folder, "book.xlsx"), Path(folder, "out", f"book.{ending}")
        source.write_bytes(book)
        options = "--headless", "--convert-to", ending, "--outdir", str(result.parent), str(source)
        run("soffice", *options, profile=profile or Path(folder, "profile"), seconds=seconds)
        return result.read_bytes() if result.exists() else b""


def _text(output: bytes) -> str:
    # Some versions write UTF-16 on Windows. What we look for is ASCII.
    return output.replace(b"\0", b"").decode(errors="replace")
