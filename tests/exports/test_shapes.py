"""pySHACL on the exported shapes, against keur."""

from collections import Counter
from urllib.parse import unquote

import pyshacl
import pytest
from rdflib import SH, BNode, Graph

from keur.exports.shapes import as_shacl
from keur.profiles.reading import load_profile
from keur.sample.catalogue import Sample
from tests.engine.cases import Case
from tests.support import command, found, run, turtle, write


def assert_agree(file, profile):
    """Both name the same records for each rule. Returns the checks that found something."""
    shapes = Graph().parse(data=as_shacl(load_profile(profile), "en"), format="turtle")
    data = Graph().parse(file, format="xml" if file.suffix == ".rdf" else "turtle")
    _, report, _ = pyshacl.validate(data, shacl_graph=shapes)
    checked = run(file, profile)
    theirs = set()
    for result in report.objects(None, SH.result):
        rule = unquote(report.value(result, SH.sourceShape)).split("/", 2)[2].removesuffix("/2")
        theirs.add((rule, report.value(result, SH.focusNode)))
    in_both = {
        unquote(each).split("/", 2)[2]
        for each in shapes.subjects(SH.severity)
        if not isinstance(each, BNode)
    }
    ours = {(checked.rules[each.rule].id, each.record) for each in checked.findings()}
    assert Counter(
        (rule, "[]" if record[0] == "_" else record) for rule, record in ours if rule in in_both
    ) == Counter((rule, "[]" if isinstance(node, BNode) else str(node)) for rule, node in theirs)
    return {rule.rpartition("/")[2] for rule, _ in theirs}


@pytest.mark.slow
def test_on_the_canonical_sample(tmp_path):
    Sample(40, state=4, faultiness=7, mixed_spellings=False).write(tmp_path / "sample.ttl")
    assert assert_agree(tmp_path / "sample.ttl", "rdanl") == {
        "missing",
        "too_many",
        "wrong_method",
        "wrong_range",
        "not_in_vocabulary",
        "bad_format",
    }


def test_on_groups_and_inverses():
    case = Case("missing_group")
    case.file.write_text(case.file.read_text().replace('rdae:P20312 " "', 'rdae:P20071 "A"'))
    assert "missing_group" in assert_agree(case.file, "rdanl")


def test_on_dctap_constraints():
    case = Case("dctap_constraints")
    # SHACL would give this value a second finding.
    case.file.write_text(case.file.read_text().replace(':x, "text"', ":x"))
    assert assert_agree(case.file, case.profile) == {"not_in_vocabulary", "bad_format"}


def test_on_bibframe(reference):
    records = sorted((reference / "dctap/bibframe/records").glob("*.rdf"))
    assert len(records) == 5
    assert set().union(*(assert_agree(file, reference / "dctap/bibframe") for file in records))


def test_the_export_says_what_it_leaves_out():
    done = command("profile", "export", "--format", "shacl")
    assert "The shapes leave out: other spellings" in done.stdout
    assert "The shapes leave out: other spellings" in done.stderr


@pytest.mark.slow
def test_rdanl_read_back_as_shapes_finds_the_same_records(reference):
    file = reference / "catalogues/uw-marc2rda/records.ttl"
    shapes = write("rdanl.ttl", as_shacl(load_profile("rdanl"), "en"))
    by_shapes, by_table = (
        {record for record, *_ in found(run(file, p))} for p in (shapes, "rdanl")
    )
    assert by_shapes == by_table != set()


def test_conditions_and_uniqueness_survive_the_export():
    header = "shapeID,target,propertyID,mandatory,appliesIf,unique\n"
    rules = (
        "Book,sdo:Book,sdo:duration,TRUE,sdo:genre = audio,\nBook,sdo:Book,sdo:sku,FALSE,,TRUE\n"
    )
    table = write("table.csv", header + rules)
    file = turtle("""
        :silent a sdo:Book ; sdo:genre "audio" .
        :timed a sdo:Book ; sdo:genre "audio" ; sdo:duration 1 .
        :one a sdo:Book ; sdo:sku "1" . :twin a sdo:Book ; sdo:sku "1" .
        :other a sdo:Book ; sdo:sku "2" .""")
    shapes = write("shapes.ttl", as_shacl(load_profile(table), "en"))
    for profile in (table, shapes):
        assert {each[0] for each in found(run(file, profile))} == {":silent", ":one", ":twin"}
