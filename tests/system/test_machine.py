"""Files go to disk when memory is short, also if that only shows while they load."""

from itertools import count
from pathlib import Path

import pytest

from keur.sparql.queries import STATEMENT, records
from keur.stores.embedded import EmbeddedStore
from keur.system import machine
from tests.support import turtle, write
from tests.ways import on_engine


@pytest.mark.parametrize(
    ("group", "files"),
    [
        (
            "0::/a/b",
            {"a/memory.max": "3000", "a/memory.stat": "anon 1000", "a/b/memory.max": "max"},
        ),
        (
            "4:memory:/a",
            {"memory/memory.limit_in_bytes": "3000", "memory/memory.stat": "total_rss 1000"},
        ),
    ],
)
def test_the_limit_of_a_container_counts(group, files, monkeypatch):
    monkeypatch.setattr(machine, "_PROCESS", Path("proc"))
    monkeypatch.setattr(machine, "_GROUPS", Path("groups"))
    write("proc/meminfo", "MemAvailable:   8000 kB\n")
    assert machine.free_memory() == 8000 * 1024
    write("proc/self/cgroup", group)
    for name, content in files.items():
        write(f"groups/{name}", content)
    assert machine.free_memory() == 2000


@pytest.mark.parametrize(("growth", "is_on_disk"), [(0, False), (2 * 10**7, True)])
def test_a_load_that_outgrows_its_estimate_starts_again_on_disk(growth, is_on_disk, monkeypatch):
    used = count(0, growth)
    monkeypatch.setattr(machine, "free_memory", lambda: 2 * 10**7)
    monkeypatch.setattr(machine, "used_memory", lambda: next(used))
    file = turtle("".join(f":record{n} :property :value .\n" for n in range(20_000)))
    (scratch := Path("scratch")).mkdir()
    store = EmbeddedStore(scratch)
    with on_engine("oxigraph"):
        store.read([Path(file)], {}, False)
    assert store.count(records(STATEMENT)) == 20_000
    assert any(scratch.glob("store-*")) == is_on_disk
