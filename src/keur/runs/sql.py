"""The little that keur needs around DuckDB."""

import atexit
import glob
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from keur.system import machine

Connection = duckdb.DuckDBPyConnection


def connect(scratch: Path, memory: str, threads: int) -> Connection:
    """A database that spills to disk past its memory, and never fetches an extension."""
    connection = duckdb.connect(
        config={
            "memory_limit": memory,
            # Each thread needs its own buffers, so a machine with many cores would run out.
            "threads": threads,
            "temp_directory": str(scratch),
            "autoinstall_known_extensions": False,
        }
    )
    execute(connection, "SET enable_progress_bar = false")
    return connection


def execute(connection: Connection, statement: str) -> None:
    with _interruptible(connection):
        connection.execute(statement)


def rows(connection: Connection, query: str) -> Iterator[tuple[Any, ...]]:
    """Streams an answer on a cursor of its own, so any thread may ask."""
    with connection.cursor() as cursor, _interruptible(cursor):
        cursor.execute(query)
        while batch := cursor.fetchmany(10_000):
            yield from batch


@contextmanager
def _interruptible(connection: Connection) -> Iterator[None]:
    """DuckDB reports Ctrl-C as an ordinary error, and lets its own threads work on."""
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            connection.interrupt()
            raise KeyboardInterrupt from None
        raise


@cache
def reader() -> Connection:
    """The connection for reading stored runs."""
    # DuckDB makes this folder only if it needs it.
    scratch = Path(tempfile.gettempdir()) / f"keur-{secrets.token_hex(8)}"
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return connect(scratch, "1GB", min(machine.cores(), 4))


def text(value: str) -> str:
    pieces = ["'" + piece.replace("'", "''") + "'" for piece in value.split("\0")]
    return " || chr(0) || ".join(pieces)


def among(column: str, values: Iterable[str]) -> str:
    listed = ", ".join(map(text, values))
    return f"{column} IN ({listed})" if listed else "false"


def file(path: Path) -> str:
    """A path to read from. DuckDB would take its brackets and stars for a pattern."""
    return text(glob.escape(str(path.absolute())))


def parquet(path: Path) -> str:
    return f"read_parquet({file(path)}, hive_partitioning = false)"
