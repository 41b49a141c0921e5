"""Published shapes with real data, against results on which two other validators agree."""

from collections import Counter

import pytest
from pyoxigraph import RdfFormat, parse, serialize

from tests.profiles.shacl.reports import in_short, report
from tests.support import exported, run, write

SETS = ["bibframe-monograph", "dcat-ap-3", "dcat-ap-nl", "nde-dataset-register", "pico"]


def compare(folder, source_of):
    expected = {file: Counter() for file in (folder / "data").rglob("*") if file.is_file()}
    for line in (folder / "expected.tsv").read_text(encoding="utf-8").splitlines()[1:]:
        name, *row = line.split("\t")
        expected[folder / "data" / name][tuple(row)] += 1
    wrong = {}
    for file, rows in sorted(expected.items()):
        checked = run(source_of(file), folder / "shapes", dataset=file.stem[:40])
        has_report = checked.status == "complete"
        found = in_short(report(exported(checked, "shacl"))) if has_report else Counter()
        if found != rows or checked.status not in ("complete", "empty"):
            problems = [each.text() for each in checked.manifest.problems]
            wrong[file.name] = {"extra": found - rows, "lacking": rows - found, "why": problems}
    assert wrong == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", SETS)
def test_from_files(reference, name):
    compare(reference / "shacl" / name, lambda file: file)


@pytest.mark.parametrize("name", SETS)
@pytest.mark.slow
def test_on_a_server(reference, server, name):
    def held(file):
        triples = (each.triple for each in parse(path=file, lenient=True))
        server.hold(write("held.ttl", serialize(triples, format=RdfFormat.N_TRIPLES)))
        return server.url

    compare(reference / "shacl" / name, held)
