"""Every data case gives its expected findings, and the same ones on every store."""

import pytest

from tests.engine.cases import NAMES, Case
from tests.support import exported, run, turtle
from tests.ways import run_three_ways

# What a store changes when it loads a case, so that no query can see it.
LOST = {("CurrentVirtuoso", "bad_format"): "twoDurations"}


@pytest.mark.parametrize("name", NAMES)
def test_case_from_a_file(name):
    case = Case(name)
    checked = run_three_ways(case.file, case.profile)
    assert checked.status == "complete"
    assert case.findings(checked) == case.expected


@pytest.mark.parametrize("name", NAMES)
def test_case_on_a_server(name, server):
    case = Case(name)
    server.hold(case.file)
    remote, local = run(server.url, case.profile), run(case.file, case.profile)
    assert [problem.text() for problem in remote.manifest.problems] == []
    lost = LOST.get((type(server).__name__, name), "\0")
    there, here = (
        [line for line in exported(each).decode().splitlines() if lost not in line]
        for each in (remote, local)
    )
    assert there == here
    assert remote.manifest.entities == local.manifest.entities


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_case_on_a_server_in_three_ways(name, server):
    case = Case(name)
    server.hold(case.file)
    assert run_three_ways(server.url, case.profile).status == "complete"


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_case_with_its_spellings_written_as_long_lists(name, virtuoso, monkeypatch):
    """A real catalogue has more spellings than a case, and so gets queries of another shape."""
    case = Case(name)
    expected = run(case.file, case.profile)
    virtuoso.hold(case.file)
    monkeypatch.setattr("keur.system.tuning.TERMS_IN_A_UNION", 0)
    for source in (case.file, virtuoso.url):
        checked = run(source, case.profile)
        assert checked.manifest.problems == ()
        assert exported(checked).splitlines() == exported(expected).splitlines()
        assert checked.manifest.entities == expected.manifest.entities


def test_a_subject_with_only_mistyped_terms_is_mentioned():
    mistyped = "https://www.rdaregistry.info/Elements/c/C10007"
    (note,) = run(
        turtle(f":a a rdac:C10001 ; rdaw:P010219 '1' . :b a <{mistyped}> .")
    ).manifest.notes
    assert mistyped in note.text() and "P010219" not in note.text()
