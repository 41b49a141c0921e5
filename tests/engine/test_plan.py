"""The plan, from a survey and counts alone."""

from keur.catalogue.counts import Counts, Use
from keur.catalogue.survey import Survey
from keur.engine.plan import EntityRecords, make_plan
from keur.profiles.reading import load_profile
from tests.support import BOOKS, books, command, run, write

BOOK, NAME, LANGUAGE = (f"https://schema.org/{each}" for each in ("Book", "name", "inLanguage"))


def asked(**uses):
    profile = load_profile(write("books.csv", BOOKS))
    used = {NAME: uses["name"], LANGUAGE: uses["language"]}
    survey = Survey({name: {"literal": use.triples} for name, use in used.items()}, {BOOK: 10})
    members = EntityRecords(profile.entities[0].targets[:1], 10, Counts(10, used))
    lines = str(make_plan(profile, survey, [members])).splitlines()
    return {line.split()[1] for line in lines if line.startswith("ask")}


def test_offenders_are_asked_for_only_where_the_counts_show_some():
    assert asked(name=Use(10, 10), language=Use(10, 14)) == {"Book/inLanguage/not_in_vocabulary"}
    assert asked(name=Use(9, 10), language=Use(10, 10)) == {
        "Book/name/missing",
        "Book/name/too_many",
        "Book/inLanguage/not_in_vocabulary",
    }


def test_the_command_shows_each_query_with_its_time():
    run(books(a=(None, "dut")), "books.csv")
    shown = command("explain").stdout
    assert "# Book/name/missing. Rows: 1. Seconds: " in shown
    assert "SELECT DISTINCT ?record" in shown
