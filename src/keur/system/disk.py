"""Writing files so that a failure leaves the old content, and an error that explains it."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from keur.errors import KeurError, reason


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise KeurError("file.unwritable", file=str(path), cause=reason(error)) from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole."""
    with writing_to(path):
        if path.exists() and not path.is_file():
            # A pipe or a device cannot be replaced.
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("wb") as file:
                yield file
            if target.exists():
                draft.chmod(target.stat().st_mode)
            flush(draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def flush(path: Path) -> None:
    """Get a file onto the disk, so that a power cut after a rename cannot leave it empty."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def temporary_folder() -> Iterator[Path]:
    with writing_to(Path(os.environ.get("TMPDIR") or "TMPDIR")):
        folder = TemporaryDirectory(prefix="keur-", ignore_cleanup_errors=True)
    with folder as name:
        yield Path(name)


def modified(location: str) -> int:
    """When a file was last changed. It is 0 for anything that is no file."""
    try:
        return Path(location).stat().st_mtime_ns if location else 0
    except (OSError, ValueError):
        return 0
