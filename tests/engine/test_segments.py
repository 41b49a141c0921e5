"""Segments and duplicates that the store counts are those that keur would count itself."""

from collections import Counter
from pathlib import Path
from random import Random

import pytest

from keur.runs.segments import OTHERS, segments
from keur.runs.selection import NO_VALUE
from keur.system import tuning
from tests.support import EX, run, turtle, write

PROFILE = """shapeID,target,propertyID,mandatory,segment,unique,holds
Book,sdo:Book,sdo:name,TRUE,,TRUE,
,,sdo:genre,,TRUE,,
,,sdo:isbn,,,ISBN,ISBN
"""
MOST_SEGMENTS = 100


@pytest.fixture(autouse=True)
def few_segments(monkeypatch):
    monkeypatch.setattr("keur.engine.segment_tables.MOST_SEGMENTS", MOST_SEGMENTS)


def assert_segments(source_of):
    random = Random(1)
    genres = [
        {f"g{int(random.paretovariate(0.4)) % 150}" for _ in range(random.choice([0, 1, 1, 2]))}
        for _ in range(900)
    ]
    lines = (
        f":b{n} a sdo:Book"
        + (f' ; sdo:name "{n}"' if n % 20 else "")
        + "".join(f' ; sdo:genre "{each}"' + ("" if n % 7 else f', "{each}"@nl') for each in own)
        + " ."
        for n, own in enumerate(genres)
    )
    checked = run(source_of(turtle("\n".join(lines))), write("p.csv", PROFILE))
    sizes = Counter(each for own in genres for each in own)
    top = sorted(sizes, key=lambda each: (-sizes[each], each))[:MOST_SEGMENTS]
    assert len(sizes) > len(top)
    kept = [{each if each in top else OTHERS for each in own} or {NO_VALUE} for own in genres]
    records = Counter(each for own in kept for each in own)
    conforming = Counter(each for n, own in enumerate(kept) if n % 20 for each in own)
    found = {each.value: (each.records, each.conforming) for each in segments(checked)}
    assert found == {each: (records[each], conforming[each]) for each in records}
    assert max(each.rows for each in checked.queries.asked if "segments" in each.step) < 900


def assert_duplicates(source_of):
    isbns = [
        "9789023425694",
        "ISBN-10: 90-234-2569-3 (2 vols)",
        "isbn 13: 978-0-306-40615-7",
        "0 306 40615 2",
        "9780306406164",
    ]
    names = ["Caf\u00e9", "Cafe\u0301", "Cafe", "Th\u00e9", "Cafe "]
    books = (
        f':b{n} a sdo:Book ; sdo:isbn "{isbn}" ; sdo:name "{name}" .'
        for n, (isbn, name) in enumerate(zip(isbns, names, strict=True))
    )
    checked = run(source_of(turtle("\n".join(books))), write("p.csv", PROFILE))
    shared = {
        (each.element[-4:], each.record.removeprefix(EX))
        for each in checked.findings()
        if each.check == "not_unique"
    }
    assert shared == {("name", "b0"), ("name", "b1"), *(("isbn", f"b{n}") for n in range(4))}


def assert_many_duplicates(source_of):
    """Only the records that share a value are fetched."""
    title = "A rather long title | with 100% of (odd) signs, part"
    lines = (
        f':b{n} a sdo:Book ; sdo:name "{title} {n // 2 if n < 1800 else n}" .' for n in range(3000)
    )
    checked = run(source_of(turtle("\n".join(lines))), write("p.csv", PROFILE))
    assert {each.record for each in checked.findings()} == {f"{EX}b{n}" for n in range(1800)}
    assert max(each.rows for each in checked.queries.asked if "not_unique" in each.step) == 1800


@pytest.mark.parametrize("check", [assert_segments, assert_duplicates, assert_many_duplicates])
def test_on_a_file(check):
    check(lambda file: file)


@pytest.mark.every_store
@pytest.mark.parametrize("check", [assert_segments, assert_duplicates, assert_many_duplicates])
def test_on_a_server(check, server):
    def held(file):
        server.hold(Path(file))
        return server.url

    check(held)


def test_more_shared_values_than_a_query_can_name_are_all_found():
    paired = 2 * (tuning.REMEMBERED_ROWS + 1)
    lines = (f':b{n} a sdo:Book ; sdo:name "Part {n // 2}" .' for n in range(paired + 1))
    checked = run(turtle("\n".join(lines)), write("p.csv", PROFILE))
    assert {each.record for each in checked.findings()} == {f"{EX}b{n}" for n in range(paired)}
