"""Checking data that is already in a server."""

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
    keur,
    poor_catalogue,
    report,
    require_same,
    shapes,
    side_by_side,
)
from tests.servers.fuseki import Fuseki, bulk_load
from tests.servers.virtuoso import Virtuoso


def jena() -> None:
    data = catalogue(1_000_000)
    with _fuseki(data) as server:
        contenders = partial(keur, server.url, data.planted), partial(_jena_shacl, server, data)
        side_by_side(1, *contenders)
        ours, theirs = side_by_side(3, *contenders)
    result = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s"
    is_faster = ours.seconds < theirs.seconds
    report("1M triples in Fuseki, against Jena's SHACL validator", result, "faster", is_faster)


def scale() -> None:
    """Only the small run gets a warm-up: a cold server would make the ratio look better."""
    for name, holding in (("Fuseki", _fuseki), ("Virtuoso", _virtuoso)):
        seconds: list[float] = []
        for data in (catalogue(1_000_000), catalogue(10_000_000)):
            with holding(data) as server:
                if not seconds:
                    keur(server.url, data.planted)
                seconds.append(keur(server.url, data.planted).seconds)
        ratio = seconds[1] / seconds[0]
        result = f"{seconds[1]:.0f} s against {seconds[0]:.1f} s: {ratio:.1f}×"
        report(f"10M triples against 1M, in {name}", result, "at most 12×", ratio <= 12)


def memory() -> None:
    data = poor_catalogue(1_000_000)
    with _fuseki(data) as server:
        cost = keur(server.url, data.planted)
    result = f"{cost.megabytes:.0f} MB"
    report(
        "Peak memory with 1M findings, from Fuseki", result, "under 600 MB", cost.megabytes < 600
    )


@contextmanager
def _fuseki(data: Catalogue) -> Iterator[Fuseki]:
    with tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        bulk_load(Path(folder, "database"), data.file)
        with closing(Fuseki(Path(folder), memory="8g")) as server:
            yield server


@contextmanager
def _virtuoso(data: Catalogue) -> Iterator[Virtuoso]:
    with (
        tempfile.TemporaryDirectory(dir=FOLDER) as folder,
        closing(Virtuoso(Path(folder), buffers=340_000)) as server,
    ):
        server.hold(data.file)
        server.sql("checkpoint;")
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
