"""Cordata, on documents made from its schema."""

import json

import pytest

from keur.errors import KeurError
from tests.support import exported, found, run, write


def lists(names):
    return {name: [] for name in names.split()}


def manifestation(name, **changes):
    empty = lists("""identifiers parallelTitles variantTitles isbn incorrectIsbn ismn ean
        publicationStatements contributors collections""")
    return {
        "type": "Manifestation",
        "id": name,
        "title": {"mainTitle": "Sjøen"},
        **empty,
        **changes,
    }


def expression(name, **changes):
    return {
        "type": "Expression",
        "id": name,
        **lists("contributors collections"),
        "languages": [{"code": "nob", "name": "bokmål"}, {"code": "fkv", "name": "kvensk"}],
        "hasParallelText": False,
        "expressionType": {"code": "a", "label": "tekst"},
        "manifestations": [manifestation("shared")],
        **changes,
    }


def work(name, *expressions, **changes):
    empty = lists(
        """identifiers languages variantTitles contributors ageGroups subjects
        grepSubjects genres workTypes"""
    )
    return {
        "type": "Work",
        "id": name,
        "title": {"mainTitle": "Sjøen"},
        **empty,
        "expressions": expressions,
        **changes,
    }


def check(*documents):
    return run(write("data.jsonl", "\n".join(map(json.dumps, documents))), "cordata")


def plain(findings):
    return {tuple(part.removeprefix("cordata:") for part in each) for each in findings}


def test_an_empty_required_list_is_legal_and_shows_in_completeness():
    checked = check(
        work("w1", expression("e1"), expression("e2")), work("w2", genres=[{"name": "roman"}])
    )
    assert (checked.count(), [each.records for each in checked.manifest.entities]) == (0, [2, 2, 1])
    names = [row.name for row in checked.profile.entity("Work").elements]
    assert checked.entity("Work").present[names.index("genres")] == 1


def test_violations_and_warnings():
    faulty = expression(
        "e1",
        languages=[{"code": "no"}],
        expressionType={"code": "z"},
        hasParallelText="no",
        aggregateManifestations=[manifestation("m", isbn=None)],
        _origin="bibbi:7",
    )
    kit = expression(
        "e2", expressionType={"code": "o"}, _transformWarnings=[{"code": "W1", "info": "odd"}]
    )
    checked = check(
        work("w", faulty, kit, genres=None), expression("e3", workId="gone"), expression("e4")
    )
    assert plain(found(checked)) == {
        ("Work:w", "genres", "missing"),
        ("Expression:e1", "languages", "not_in_vocabulary"),
        ("Expression:e1", "expressionType", "not_in_vocabulary"),
        ("Expression:e1", "hasParallelText", "bad_format"),
        ("Manifestation:m", "isbn", "missing"),
    }
    assert plain(found(checked, "warning")) == {
        ("Expression:e2", "expressionType", "flagged"),
        ("Expression:e2", "_transformWarnings", "flagged"),
        ("Expression:e3", "workId", "dangling_link"),
        ("Expression:e4", "workId", "missing"),
    }
    assert {each.record_label for each in checked.findings() if each.record.endswith("e1")} == {
        "[bibbi:7]"
    }


def test_json_and_json_lines_agree():
    documents = [work("w1", genres=None), work("w2", expression("e", languages=None))]
    pretty = write(
        "data.json", json.dumps(documents, indent=2, ensure_ascii=False).encode("utf-16")
    )
    assert exported(run(pretty, "cordata")) == exported(check(*documents))


def test_under_another_profile_it_says_which_fits():
    checked = run(write("data.json", json.dumps(work("w"))))
    assert checked.status == "empty"
    assert "--profile cordata" in checked.manifest.notes[0].text()


def test_a_broken_line_is_named():
    with pytest.raises(KeurError, match="line 2"):
        run(write("data.jsonl", json.dumps(work("w")) + '\n{"type": "Work", }\n'), "cordata")
