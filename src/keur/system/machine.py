"""How many cores and how much memory this process may use, a container's limits included."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ASSUMED_FREE = 3 * 10**9
"""For a system that does not tell."""
_PROCESS, _GROUPS = Path("/proc"), Path("/sys/fs/cgroup")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_memory() -> int:
    """In bytes: the least of what the machine, its control groups and `ulimit` have left."""
    on_machine = _amount(_PROCESS / "meminfo", "MemAvailable") or _half_of_physical()
    return max(min([on_machine, *_left_in_groups(), *_left_under_ulimit()]), 0)


def used_memory() -> int:
    """What this process holds, or 0 where the system does not tell."""
    return _amount(_PROCESS / "self/status", "RssAnon")


def _half_of_physical() -> int:
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    return _ASSUMED_FREE


def _left_in_groups() -> Iterator[int]:
    """A limit may be on the process's own group or on one above it, in either version of
    cgroups.
    """
    for controller, group in re.findall(
        r"^\d+:(memory|):/(.*)$", _text(_PROCESS / "self/cgroup"), re.MULTILINE
    ):
        limit, held = (
            ("memory.limit_in_bytes", "total_rss") if controller else ("memory.max", "anon")
        )
        for each in (Path(group), *Path(group).parents):
            folder = _GROUPS / controller / each
            if (most := _text(folder / limit).strip()).isdecimal():
                yield int(most) - _amount(folder / "memory.stat", held)


def _left_under_ulimit() -> Iterator[int]:
    limits = _text(_PROCESS / "self/limits")
    for name, held in {"data size": "VmData", "address space": "VmSize"}.items():
        if found := re.search(rf"^Max {name}\s+(\d+)", limits, re.MULTILINE):
            yield int(found[1]) - _amount(_PROCESS / "self/status", held)


def _amount(file: Path, name: str) -> int:
    found = re.search(rf"^{name}:?\s+(\d+)( kB)?", _text(file), re.MULTILINE)
    return int(found[1]) * (1024 if found[2] else 1) if found else 0


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
