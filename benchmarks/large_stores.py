"""Ten million triples in a server: a quick look, and a time limit that stops the scans."""

import json
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

from benchmarks.bench import (
    FOLDER,
    KEUR,
    ROUNDS,
    Catalogue,
    Cost,
    catalogue,
    compare,
    keur,
    measure,
    side_by_side,
    skip,
    violations_in,
)
from benchmarks.endpoints import LARGER_CACHE, in_fuseki
from keur.runs.workspace import Workspace
from tests.servers.virtuoso import Virtuoso


def large_fuseki() -> None:
    data = catalogue(10_000_000)
    with in_fuseki(data.file, LARGER_CACHE) as server:
        look = partial(_quick_look, server.url, data)
        look()
        # A fixed limit would stop nothing on a quick machine.
        seconds = _seconds_per_query(server.url, data)
        limit = max(round(max(seconds) / 10), 1)
        full, quick, limited = side_by_side(
            ROUNDS,
            partial(keur, server.url, data.planted),
            look,
            partial(keur, f"{server.url}?timeout={limit}", data.planted),
        )
    compare("A quick look at 10M triples in Fuseki, against a full check", quick, full, 0.15)
    stopped = f"{limit} s, which {sum(each > limit for each in seconds)} of its queries exceed"
    compare(f"That Fuseki with a time limit of {stopped}, against none", limited, full, 3)


def large_virtuoso() -> None:
    what = "A quick look at 10M triples in Virtuoso, against a full check"
    if not Virtuoso.program.exists():
        skip(what, "Debian's Virtuoso")
        return
    data = catalogue(10_000_000)
    with closing(Virtuoso(Path(tempfile.mkdtemp(dir=FOLDER)), buffers=340_000)) as server:
        server.hold(data.file)
        look = partial(_quick_look, server.url, data)
        look()
        full, quick = side_by_side(ROUNDS, partial(keur, server.url, data.planted), look)
    compare(what, quick, full, 0.15)


def _seconds_per_query(url: str, data: Catalogue) -> list[float]:
    workspace = Workspace(Path(tempfile.mkdtemp(dir=FOLDER)))
    keur(url, data.planted, workspace=workspace.path)
    return [each.seconds for each in workspace.run(workspace.dataset(None)).queries.asked]


def _quick_look(url: str, data: Catalogue) -> Cost:
    """Requires that it accuses only planted faults, and gives each entity an estimate."""
    workspace = Path(tempfile.mkdtemp(dir=FOLDER))
    options = ["--sample=1000", "--json", f"--workspace={workspace}", f"--csv={workspace}/f.csv"]
    cost, output = measure([*KEUR, "check", url, *options])
    found = violations_in(workspace / "f.csv")
    has_estimates = all(each["estimate"] for each in json.loads(output)["entities"].values())
    if not (found and found <= data.planted and has_estimates):
        raise RuntimeError("The quick look is wrong.")
    return cost
