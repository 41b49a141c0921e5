"""Holds the shortcuts against the plain way.

Small test data never reaches the sizes at which keur changes its method. So each check is also made
with all those sizes at 1 or 2. Of the two runs with shortcuts, one is on each embedded engine.
"""

import os
import zlib
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import pytest

from keur.runs.workspace import Workspace
from keur.system import tuning
from tests.support import exported, only_to_compare, rows, run


@contextmanager
def tiny_sizes(key):
    """The size follows from the key, so that some inputs get 1 and the others 2."""
    size = 1 + zlib.crc32(key) % 2
    with pytest.MonkeyPatch.context() as patch:
        for name in filter(str.isupper, vars(tuning)):
            if name != "LARGE_FILES":
                patch.setattr(tuning, name, size)
        yield


@contextmanager
def on_engine(name):
    """sparq gets the files whatever their size, and may still decline them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "LARGE_FILES", {"sparq": 0, "oxigraph": 10**12}[name])
        yield


def both_engines():
    """The order follows from the test's name, so that each engine meets both kinds of sizes."""
    name = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0].encode()
    return ["sparq", "oxigraph"][:: 1 if zlib.crc32(name) % 2 else -1]


def on_each_engine(check):
    """The run that `check` makes on sparq and, unless Oxigraph took that one over, on Oxigraph."""
    with on_engine("sparq"):
        first = check()
    yield first
    if first.manifest.engine == "sparq":
        with on_engine("oxigraph"), only_to_compare():
            second = check()
        yield second


def result_of(stored):
    """All that must not depend on the way."""
    manifest = stored.manifest
    return {
        "status": stored.status,
        "problems": [each.text() for each in manifest.problems],
        "findings": Counter(tuple(row.values()) for row in rows(exported(stored))),
        "records": (manifest.records, manifest.folded_records),
        "entities": [
            (e.name, e.records, e.present, e.applicable, e.unchecked) for e in manifest.entities
        ],
        "outcomes": [(each.id, each.outcome) for each in stored.rules],
        "segments": manifest.segments,
    }


def assert_same_result(one, other, what):
    expected, actual = result_of(one), result_of(other)
    extra, lacking = (
        a["findings"] - b["findings"] for a, b in [(actual, expected), (expected, actual)]
    )
    assert not (extra or lacking), f"The findings differ {what}: {extra} for {lacking}"
    assert actual == expected, f"The results differ {what}."


def run_three_ways(source, profile="rdanl", **options):
    """Returns the usual run, once the two others have given the same."""

    @only_to_compare()
    def aside(**more):
        return run(source, profile, place=Workspace(Path(".aside").absolute()), **options, **more)

    first, second = both_engines()
    with on_engine(first):
        usual = run(source, profile, **options)
    plain = aside(shortcuts=False)
    assert_same_result(plain, usual, f"on {first} from those of the plain way")
    with on_engine(second), tiny_sizes(exported(plain)):
        assert_same_result(plain, aside(), f"with tiny sizes on {second}")
    return usual
