"""The report tells how a dataset stands and what has changed, in figures that agree."""

import re
from datetime import UTC, datetime, timedelta
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import pytest

from keur.engine import launch
from tests.support import BOOKS, HOSTILE, books, in_process, run, turtle, write

GOOD, UNTITLED, EMPTY = ("A", "dut"), (None, "dut"), (None, None)


@pytest.fixture
def check_on(monkeypatch):
    """Makes a run as if on a day of January 2020."""

    def check(day, data, profile="books.csv", **options):
        class Then(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime(2020, 1, 1, 12, tzinfo=UTC) + timedelta(day - 1)

        monkeypatch.setattr(launch, "datetime", Then)
        return run(data, profile, **options)

    return check


def report(*options):
    in_process("export", "--format=html", "-o", "report.html", *options)
    return Path("report.html").read_text(encoding="utf-8")


def words_of(page, section):
    (part,) = re.findall(f'(?s)<section id="{section}">(.*?)</section>', page)
    return " ".join(unescape(re.sub("<title>.*?</title>|<[^>]*>", " ", part)).split())


def test_progress_since_the_last_run_or_a_day(check_on):
    check_on(1, books(a=EMPTY, b=EMPTY, c=EMPTY))
    assert "There is no earlier run" in report()
    check_on(10, books(a=UNTITLED, b=UNTITLED, c=EMPTY))
    check_on(20, books(a=GOOD, b=EMPTY, d=GOOD))
    page = report()
    said = words_of(page, "standing")
    assert said.startswith("1 of 3 records has a violation. The other 66.7% conform. The score is")
    assert re.search("run of 2020-01-1. .*, 1 violation was fixed, and 1 is new", said)
    assert "2 violations went away with their records." in said
    assert "conforms rose from 0% to 66.7%. The score rose from 33.3% to 66.7%." in said
    assert re.match(r"The trend Violations 6 \S+ 2 \S+ Conformance 0% ", words_of(page, "trend"))
    order = [
        page.index(f'id="{name}"') for name in ("standing", "chart", "trend", "plan", "profile")
    ]
    assert order == sorted(order)
    for day in ("2019-06-01", "2020-01-05"):
        assert "2 violations were fixed, and none is new" in report("--since", day)
    assert words_of(report("--since", "2020-01-15"), "trend").startswith("The trend Violations 4 ")
    assert "zijn er 2 overtredingen opgelost" in report("--since=2020-01-05", "--lang=nl")


def test_other_rules_or_a_broken_file_make_no_progress(check_on):
    data = books(a=UNTITLED, b=GOOD)
    check_on(1, data)
    check_on(2, data, write("books.csv", BOOKS.replace("title,TRUE", "title,FALSE")))
    page = report()
    assert "no violation was fixed" in page
    assert "The rules changed" in page
    assert "rose" not in page
    assert "<line" not in page
    write("in/broken.ttl", "<a> .")
    check_on(3, data.rename("in/data.ttl").parent)
    assert "is not compared with earlier ones" in report()


def test_a_segment_has_its_own_progress_and_a_record_that_moves_is_not_fixed(check_on):
    def catalogue(*records):
        lines = (
            f':b{n} a sdo:Book ; sdo:author "{who}" ; sdo:inLanguage "dut" {title} .'
            for n, (who, title) in enumerate(records)
        )
        return turtle("\n".join(lines)), write("books.csv", BOOKS)

    titled = '; sdo:name "T"'
    check_on(1, *catalogue(("N", ""), ("N", ""), ("S", ""), ("S", titled)), by=["author"])
    check_on(2, *catalogue(("N", titled), ("S", ""), ("S", ""), ("S", "")), by=["author"])
    north = report("--segment=N")
    assert "1 violation was fixed, and none is new. The number of records went from 2 to 1" in north
    assert "rose" not in north
    south = report("--segment=S")
    assert "no violation was fixed, and 1 is new" in south
    assert "conforms fell from 50% to 0%" in south


def test_the_charts_are_sound_svg_in_which_text_stays_text():
    label = HOSTILE.replace('"', '""')
    books(a=UNTITLED, b=GOOD)
    checked = run("data.ttl", write("books.csv", BOOKS.replace(",title,", f',"{label}",')))
    pictures = [ElementTree.fromstring(e) for e in re.findall("(?s)<svg.*?</svg>", report())]
    tags = {each.tag for picture in pictures for each in picture.iter()}
    assert tags == {"svg", "rect", "text", "tspan", "title"}
    assert "50% (1 of 2)" in "".join(pictures[-1].itertext())
    assert "<img src=x" in "".join(pictures[-1].itertext())
    assert checked.manifest.source.locations[0] not in report()
