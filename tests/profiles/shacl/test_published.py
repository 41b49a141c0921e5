"""Published shapes with real data, against results on which two other validators agree."""

from collections import Counter

import pytest
from pyoxigraph import RdfFormat, parse, serialize

from tests.profiles.shacl.reports import in_short, report
from tests.support import checker, exported, write
from tests.ways import on_each_engine

SETS = ["bibframe-monograph", "dcat-ap-3", "dcat-ap-nl", "nde-dataset-register", "pico"]


def compare(folder, check):
    expected = {file: Counter() for file in (folder / "data").rglob("*") if file.is_file()}
    for line in (folder / "expected.tsv").read_text(encoding="utf-8").splitlines()[1:]:
        name, *row = line.split("\t")
        expected[folder / "data" / name][tuple(row)] += 1
    wrong = {}
    for file, rows in sorted(expected.items()):
        for checked in check(file, file.stem[:40]):
            has_report = checked.status == "complete"
            found = in_short(report(exported(checked, "shacl"))) if has_report else Counter()
            if found != rows or checked.status not in ("complete", "empty"):
                why = [
                    checked.manifest.engine,
                    *(each.text() for each in checked.manifest.problems),
                ]
                wrong[file.name] = {"extra": found - rows, "lacking": rows - found, "why": why}
    assert wrong == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", SETS)
def test_from_files(reference, name):
    folder = reference / "shacl" / name
    check = checker(folder / "shapes")
    compare(folder, lambda file, dataset: on_each_engine(lambda: check(file, dataset)))


@pytest.mark.parametrize("name", SETS)
@pytest.mark.slow
def test_on_a_server(reference, server, name):
    folder = reference / "shacl" / name
    check = checker(folder / "shapes")

    def on_the_server(file, dataset):
        triples = (each.triple for each in parse(path=file, lenient=True))
        server.hold(write("held.ttl", serialize(triples, format=RdfFormat.N_TRIPLES)))
        return [check(server.url, dataset)]

    compare(folder, on_the_server)
