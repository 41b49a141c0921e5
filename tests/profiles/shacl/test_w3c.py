"""The W3C SHACL test suite, on both embedded engines."""

from functools import partial
from urllib.request import url2pathname

import pytest
from pyoxigraph import NamedNode, parse

from tests.profiles.shacl.reports import Graph, in_full, report
from tests.support import REFERENCE, checker, exported, in_process
from tests.ways import on_each_engine

SUITE = REFERENCE / "shacl/w3c"
TEST = "http://www.w3.org/ns/shacl-test#"
MANIFEST = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
FILES = sorted(
    str(file.relative_to(SUITE))
    for file in SUITE.glob("*/*/*.ttl")
    if "sht:Validate" in file.read_text(encoding="utf-8")
)
# $shapesGraph is optional in SHACL, and keur cannot put shapes into a user's store.
REFUSED = "sparql/pre-binding/shapesGraph-001.ttl"


def test_the_suite_is_whole(reference):
    assert (sum(name.startswith("core") for name in FILES), len(FILES)) == (98, 121)


@pytest.mark.parametrize("name", FILES)
def test_report(name):
    test = Graph(parse(path=SUITE / name, base_iri=(SUITE / name).as_uri()))
    (entry,) = (each for each in test.statements if test.one(each, MANIFEST + "action"))
    action, expected = (test.one(entry, MANIFEST + each) for each in ("action", "result"))
    data, shapes = (
        url2pathname(test.one(action, TEST + each).value.removeprefix("file://"))
        for each in ("dataGraph", "shapesGraph")
    )
    if expected == NamedNode(TEST + "Failure") or name == REFUSED:
        assert in_process("check", data, "--profile", shapes) == 2
        return
    for checked in on_each_engine(partial(checker(shapes), data)):
        assert in_full(report(exported(checked, "shacl"))) == in_full(test, expected)
