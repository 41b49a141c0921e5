"""Every data case gives its expected findings, and the same ones on every store."""

import pytest

from keur.messages import checks
from tests.cases import NAMES, Case
from tests.support import exported, run, turtle


@pytest.mark.parametrize("name", NAMES)
def test_case_from_a_file(name):
    case = Case(name)
    checked = run(case.file, case.profile)
    assert checked.status == "complete"
    assert case.findings(checked) == case.expected


@pytest.mark.parametrize("name", NAMES)
def test_case_on_a_server(name, server):
    case = Case(name)
    server.hold(case.file)
    remote, local = run(server.url, case.profile), run(case.file, case.profile)
    assert [problem.text() for problem in remote.manifest.problems] == []
    assert exported(remote).decode().splitlines() == exported(local).decode().splitlines()
    assert remote.manifest.entities == local.manifest.entities


@pytest.mark.parametrize("name", NAMES)
def test_case_with_its_spellings_written_as_long_lists(name, virtuoso, monkeypatch):
    """A real catalogue has more spellings than a case, and so gets queries of another shape."""
    case = Case(name)
    expected = run(case.file, case.profile)
    virtuoso.hold(case.file)
    monkeypatch.setattr("keur.sparql.tree._FEW", 0)
    for source in (case.file, virtuoso.url):
        checked = run(source, case.profile)
        assert checked.manifest.problems == ()
        assert exported(checked).splitlines() == exported(expected).splitlines()
        assert checked.manifest.entities == expected.manifest.entities


def test_every_check_has_a_case():
    assert {line.split()[2] for name in NAMES for line in Case(name).expected} == set(checks())


def test_a_subject_with_only_mistyped_terms_is_mentioned():
    mistyped = "https://www.rdaregistry.info/Elements/c/C10007"
    (note,) = run(
        turtle(f":a a rdac:C10001 ; rdaw:P010219 '1' . :b a <{mistyped}> .")
    ).manifest.notes
    assert mistyped in note.text() and "P010219" not in note.text()
