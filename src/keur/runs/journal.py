"""Who changed what in the dashboard, one JSON line each."""

from collections import deque
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import msgspec

from keur.messages import Message
from keur.system.disk import writing_to

_FILE = "changes.jsonl"


class Entry(NamedTuple):
    time: datetime
    by: str
    change: Message


def record(workspace: Path, by: str, change: Message) -> None:
    with writing_to(workspace), (workspace / _FILE).open("ab") as file:
        file.write(msgspec.json.encode(Entry(datetime.now(UTC), by, change)) + b"\n")


def latest(workspace: Path, count: int) -> list[Entry]:
    found = []
    with suppress(OSError), (workspace / _FILE).open("rb") as file:
        for line in reversed(deque(file, count)):
            with suppress(msgspec.DecodeError):
                found.append(msgspec.json.decode(line, type=Entry))
    return found
