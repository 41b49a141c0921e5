"""Checking data that is already in a server."""

import json
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from rdflib import SH, Graph

from benchmarks.bench import (
    FOLDER,
    Catalogue,
    Cost,
    catalogue,
    compare,
    keur,
    poor_catalogue,
    report,
    require_same,
    shapes,
    side_by_side,
)
from tests.servers.fuseki import Fuseki, bulk_load


def jena() -> None:
    data = catalogue(1_000_000)
    with _fuseki(data) as server:
        contenders = partial(keur, server.url, data.planted), partial(_jena_shacl, server, data)
        side_by_side(1, *contenders)
        ours, theirs = side_by_side(3, *contenders)
    compare("1M triples in Fuseki, against Jena's SHACL validator", ours, theirs, 0.33)


def scale() -> None:
    _compare_sizes("10M triples against 1M, in Fuseki as shipped", {})


def scale_with_cache() -> None:
    settings = dict.fromkeys(
        ["tdb.nodeid2node_cache_size", "tdb.node2nodeid_cache_size"], 5_000_000
    )
    _compare_sizes("The same, with a cache of 5M nodes", settings)


def _compare_sizes(measure: str, settings: dict[str, int]) -> None:
    """Only the small run gets a warm-up: a cold server would make the ratio look better."""
    small, large = catalogue(1_000_000), catalogue(10_000_000)
    with _fuseki(small, settings) as one, _fuseki(large, settings) as other:
        on_small = partial(keur, one.url, small.planted)
        on_small()
        ours, theirs = side_by_side(3, partial(keur, other.url, large.planted), on_small)
    compare(measure, ours, theirs, 12)
    report(
        "Peak memory of those runs", f"{ours.megabytes:.0f} MB against {theirs.megabytes:.0f} MB"
    )


def memory() -> None:
    data = poor_catalogue(1_000_000)
    with _fuseki(data) as server:
        cost = keur(server.url, data.planted)
    result = f"{cost.megabytes:.0f} MB"
    report("Peak memory with 1M findings", result, "at most 463 MB", cost.megabytes <= 463)


@contextmanager
def _fuseki(data: Catalogue, settings: dict[str, int] | None = None) -> Iterator[Fuseki]:
    with tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        bulk_load(Path(folder, "database"), data.file)
        if settings:
            Path(folder, "database", "tdb.cfg").write_text(json.dumps(settings))
        with closing(Fuseki(Path(folder), memory="8g")) as server:
            yield server


def _jena_shacl(server: Fuseki, data: Catalogue) -> Cost:
    headers = {"Content-Type": "text/turtle", "Accept": "application/n-triples"}
    request = urllib.request.Request(
        f"{server.base}/shacl?graph=default", shapes().read_bytes(), headers
    )
    started = time.perf_counter()
    with urllib.request.urlopen(request) as response:
        answer = response.read()
    seconds = time.perf_counter() - started
    graph = Graph().parse(data=answer, format="nt")
    found = {
        (str(graph.value(result, SH.focusNode)), str(graph.value(result, SH.resultPath)))
        for result in graph.subjects(SH.resultSeverity, SH.Violation)
    }
    require_same("Jena", found, {(record, element) for record, element, _ in data.planted})
    return Cost(seconds, 0)
