"""Checking data that is already in a server."""

import json
import os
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
    ROUNDS,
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
from keur.rdf import TYPE
from keur.runs.workspace import Workspace
from tests.servers.fuseki import Fuseki, bulk_load

LARGER_CACHE = dict.fromkeys(
    ["tdb.nodeid2node_cache_size", "tdb.node2nodeid_cache_size"], 5_000_000
)


def jena() -> None:
    data = catalogue(1_000_000)
    with in_fuseki(data.file) as server:
        contenders = partial(keur, server.url, data.planted), partial(_jena_shacl, server, data)
        side_by_side(1, *contenders)
        ours, theirs = side_by_side(ROUNDS, *contenders)
    compare("1M triples in Fuseki, against Jena's SHACL validator", ours, theirs, 0.33)


def scale() -> None:
    """Only the small run gets a warm-up: a cold server would make the ratio look better."""
    small, large = catalogue(1_000_000), catalogue(10_000_000)
    with in_fuseki(small.file) as one, in_fuseki(large.file, LARGER_CACHE) as other:
        on_small = partial(keur, one.url, small.planted)
        on_small()
        ours, theirs = side_by_side(ROUNDS, partial(keur, other.url, large.planted), on_small)
    times = f"{ours.seconds:.0f} s against {theirs.seconds:.1f} s"
    report("10M triples against 1M, in Fuseki", f"{times}: {ours.seconds / theirs.seconds:.1f}×")
    ratio = ours.megabytes / theirs.megabytes
    result = f"{ours.megabytes:.0f} MB against {theirs.megabytes:.0f} MB: {ratio:.2f}×"
    report("keur's memory in those runs", result, "at most 1.5×", ratio <= 1.5)


def at_size() -> None:
    """One run on as many million triples as MILLIONS says. It is not part of the whole set."""
    millions = int(os.environ.get("MILLIONS", 100))
    data, folder = catalogue(millions * 1_000_000), Path(tempfile.mkdtemp(dir=FOLDER))
    with in_fuseki(data.file, LARGER_CACHE, "12g") as server:
        cost = keur(server.url, data.planted, "--timeout=3600", workspace=folder)
    result = f"{cost.seconds:.0f} s, {cost.megabytes:.0f} MB, {len(data.planted):,} violations"
    report(f"{millions}M triples in Fuseki", result)
    workspace = Workspace(folder)
    run = workspace.run(workspace.dataset(None))
    # The log of a large run ends before the labels do, so only what comes earlier is counted.
    asked = [each for each in run.queries.asked if not each.step.endswith(("names", "segments"))]
    longest = max(each.seconds for each in asked)
    report("Its survey, counts and rules", f"{len(asked)} queries, the longest {longest:.0f} s")
    megabytes = sum(each.stat().st_size for each in run.folder.iterdir()) / 1e6
    report("Its stored run", f"{run.count():,} findings in {megabytes:.1f} MB")


def links() -> None:
    """Every hundredth link is dead. One book has no author, so that neither run is clean."""
    prefix, name = "https://example.org/authority/", "https://schema.org/name"
    authority, data, profile = (FOLDER / each for each in ("authority.nt", "links.nt", "links.csv"))
    with authority.open("w") as file:
        file.writelines(
            f'<{prefix}{n}> <{name}> "Name {n}" .\n' for n in range(1_010_101) if n % 100
        )
    author, numbers = "https://schema.org/author", range(0, 700_000, 7)
    with data.open("w") as file:
        file.write(f"<urn:anonymous> <{TYPE}> <urn:Book> .\n")
        file.writelines(
            f"<urn:b{n}> <{TYPE}> <urn:Book> .\n<urn:b{n}> <{author}> <{prefix}{n}> .\n"
            for n in numbers
        )
    profile.write_text(f"shapeID,target,propertyID,mandatory\nBook,<urn:Book>,{author},TRUE\n")
    missing = {("urn:anonymous", author, "missing")}
    dead = {(f"urn:b{n}", author, "dead_link") for n in numbers if n % 100 == 0}
    with in_fuseki(authority) as server:
        linked, plain = side_by_side(
            ROUNDS,
            partial(
                keur, data, dead | missing, f"--profile={profile}", f"--links={prefix}={server.url}"
            ),
            partial(keur, data, missing, f"--profile={profile}"),
        )
    seconds, megabytes = linked.seconds - plain.seconds, linked.megabytes - plain.megabytes
    report(
        "100,000 links against a million authority records in Fuseki",
        f"adds {seconds:.1f} s and {megabytes:.0f} MB",
        "under 20 s and 100 MB",
        seconds < 20 and megabytes < 100,
    )


def memory() -> None:
    data = poor_catalogue(1_000_000)
    with in_fuseki(data.file) as server:
        cost = keur(server.url, data.planted)
    result = f"{cost.megabytes:.0f} MB"
    report("Peak memory with 1M findings", result, "at most 463 MB", cost.megabytes <= 463)


@contextmanager
def in_fuseki(
    file: Path, settings: dict[str, int] | None = None, heap: str = "8g"
) -> Iterator[Fuseki]:
    with tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        bulk_load(Path(folder, "database"), file)
        if settings:
            Path(folder, "database", "tdb.cfg").write_text(json.dumps(settings))
        with closing(Fuseki(Path(folder), memory=heap)) as server:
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
