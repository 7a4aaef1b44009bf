"""Reading and writing whole files, with one clear line for whatever goes wrong."""

import os
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from gridrel.errors import UnreadableError

MAX_FILE_BYTES = 500 * 2**20


def read_bytes(path: Path) -> bytes:
    try:
        check_file_size(path.stat().st_size, path)
        return path.read_bytes()
    except FileNotFoundError:
        problem = "no such file; check the name and the folder"
    except OSError as error:
        problem = _explain(error, path)
    raise UnreadableError(str(path), problem, code="file_not_usable")


def write_file(path: Path, content: bytes, *, overwrite: bool = False) -> None:
    """Write through a temporary file, so that a failure leaves any old file whole."""
    if not overwrite:
        _refuse_existing(path)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(content)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise UnreadableError(str(path), _explain(error, path), code="file_not_usable") from None


def write_files(files: Mapping[Path, bytes], *, overwrite: bool) -> None:
    """None is written if any is in the way."""
    for path in () if overwrite else files:
        _refuse_existing(path)
    for path, content in files.items():
        write_file(path, content, overwrite=overwrite)


def check_output(path: Path, inputs: Iterable[Path], *, overwrite: bool) -> None:
    """Refuse, before any work, a file that is not to be written."""
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                problem = "is the input, which is never changed; name a new file"
                raise UnreadableError(str(path), problem, code="output_is_input")
    if not overwrite:
        _refuse_existing(path)


def _refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise UnreadableError(
            str(path), "already exists; choose another place, or add --force", code="file_exists"
        )


def check_file_size(size: int, path: Path) -> None:
    if size > MAX_FILE_BYTES:
        problem = f"holds more than the limit of {MAX_FILE_BYTES // 2**20} MB; split it"
        raise UnreadableError(str(path), problem, code="too_large")


def _explain(error: OSError, path: Path) -> str:
    if os.path.isdir(path):  # noqa: PTH112  # Path.is_dir raises on a name that is too long
        return "is a folder; name a file"
    if isinstance(error, PermissionError):
        return "is locked or not allowed; close it in other programs and check its permissions"
    return f"cannot be used ({error.strerror or error}); check the path"
