"""What keur's own warnings and the search for duplicates add to a check."""

import sys
from contextlib import closing
from functools import partial

from benchmarks.bench import FOLDER, Cost, catalogue, compare, keur, side_by_side
from tests.servers.fuseki import Fuseki, bulk_load

# No option switches the warnings off. So this leaves out their rules and their part of the survey.
_WITHOUT_WARNINGS = """
import sys

import keur.__main__
from keur.sparql import queries, tree

queries.is_odd_link = lambda value: tree.starts_with(value, ["file:"])
queries.is_odd_text = queries.is_placeholder = lambda value: tree.FALSE
queries.oddities.PLAIN_TEXT = "^[!-~]"


class OnImport:
    "keur imports its engine while the file loads, and that must stay so."

    def find_spec(self, name, *_):
        if name == "keur.engine.steps":
            import keur.engine.unstated

            keur.engine.unstated.with_unstated_rules = lambda profile, *_: profile


sys.meta_path.insert(0, OnImport())
keur.__main__.main()
"""


def unstated() -> None:
    data = catalogue(1_000_000)
    with_duplicates = _three_ways("a 1M-triple file", data.file)
    small = side_by_side(3, partial(keur, *catalogue(250_000), "--duplicates"))[0]
    compare("With `--duplicates`, 1M triples against a quarter of that", with_duplicates, small, 4)
    (folder := FOLDER / "unstated").mkdir()
    bulk_load(folder / "database", data.file)
    with closing(Fuseki(folder, memory="8g")) as server:
        keur(server.url, data.planted, "--duplicates")
        _three_ways("1M triples in Fuseki", server.url)


def _three_ways(what: str, source: object) -> Cost:
    check = partial(keur, source, catalogue(1_000_000).planted)
    without = partial(check, command=[sys.executable, "-c", _WITHOUT_WARNINGS])
    bare, usual, with_duplicates = side_by_side(5, without, check, partial(check, "--duplicates"))
    compare(f"keur's own warnings on {what}, against none", usual, bare, 1.1)
    compare(f"`--duplicates` on {what}, against a usual check", with_duplicates, usual, 1.5)
    return with_duplicates
