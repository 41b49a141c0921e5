"""Real catalogues and profiles, against figures that were worked out independently."""

from collections import Counter

import pytest

from keur.errors import KeurError
from keur.profiles.reading import load_profile, read_profile
from keur.rdf import local_name
from tests.support import command, exported, rows, run, short, write
from tests.ways import assert_same_result, on_each_engine

WASHINGTON = "catalogues/uw-marc2rda/records.ttl"
RSC = ["AudioDiscPerformedMusic", "AudioDiscSpokenWord", "Score"]
RSC += [f"TextVolume{number}" for number in (1, 2, 3)]
CATALOGUES = {
    "rdanl/examples/example_rda.ttl": "rdanl-example",
    "rdanl/examples/example_rdanl.ttl": "rdanl-example",
    WASHINGTON: "uw-marc2rda",
    "catalogues/uw-marc2rda/records-lexical-aliases.ttl": "uw-marc2rda",
    **{f"catalogues/rsc-examples/exRSCFull{name}.ttl": f"exRSCFull{name}" for name in RSC},
}


@pytest.mark.parametrize("catalogue", CATALOGUES)
def test_counts(reference, catalogue):
    checked, *others = on_each_engine(lambda: run(reference / catalogue))
    for other in others:
        assert_same_result(checked, other, "between the engines")
    counts = {(each.name, "", "(all records)"): each.records for each in checked.manifest.entities}
    for rule, tally in checked.tallies():
        if tally.severity == "violation":
            counts[rule.entity, tally.element, rule.check] = tally.records
    expected = rows((reference / f"expected/{CATALOGUES[catalogue]}.csv").read_bytes())
    assert {key: count for key, count in counts.items() if count} == {
        (row["entity"], row["element"], row["check"]): int(row["records"])
        for row in expected
        if int(row["records"])
    }


@pytest.mark.parametrize(
    ("catalogue", "profile"),
    [(WASHINGTON, "rdanl"), ("isbdm/examples.ttl", "isbdm"), (list(CATALOGUES)[-1], "rdanl")],
)
@pytest.mark.slow
def test_a_server_gives_the_same_findings(reference, server, catalogue, profile):
    server.hold(reference / catalogue)
    remote, local = run(server.url, profile), run(reference / catalogue, profile)
    assert rows(exported(remote)) == rows(exported(local))
    assert (remote.status, remote.manifest.entities) == ("complete", local.manifest.entities)


def test_unconstrained_data_is_empty_and_says_what_it_saw(reference):
    checked = run(reference / "catalogues/unconstrained.ttl")
    assert checked.status == "empty"
    assert "http://rdaregistry.info/Elements/u/" in checked.manifest.problems[1].text()


def test_one_malformed_iri_is_reported_and_costs_nothing(reference):
    checked = run(reference / "catalogues/uw-marc2rda/one-bad-iri.rdf")
    assert checked.status == "complete"
    assert "malformed IRI" in checked.manifest.notes[0].text()


def test_the_slips_in_the_profiles_own_example_get_their_fix(reference):
    checked = run(reference / "rdanl/examples/example_rda.ttl")
    fixes = {
        (short(f.value or f.element), short(f.suggestion)) for f in checked.findings() if f.certain
    }
    assert fixes >= {
        ("nl", "dut"),
        ("http://rdaregistry.info/termList//RDAExtensionPlan/1001", "rdaep:1001"),
        ("rdaw:P010219", "rdaw:P10219"),
    }


@pytest.mark.slow
def test_the_published_tables_are_the_built_in_profile(reference):
    tables = reference / "rdanl/tables"
    built_in = exported(run(reference / WASHINGTON))
    assert exported(run(reference / WASHINGTON, tables)) == built_in
    listed = command("check", reference / WASHINGTON, "--csv=-", "--profile", *tables.glob("*.md"))
    assert rows(listed.stdout) == rows(built_in)
    converted = write("converted.csv", load_profile(tables).as_table(","))
    assert exported(run(reference / WASHINGTON, converted)) == built_in
    slips = Counter(problem.message.key for problem in load_profile(tables).problems)
    assert slips["profile.shifted"] >= 3
    assert {"profile.wrong_link", "profile.no_obligation", "profile.list_binds"} <= slips.keys()


def test_an_earlier_edition_with_pipe_tables_is_read(reference):
    (entity,) = load_profile(reference / "rdanl/earlier-edition").entities
    assert entity.targets
    assert any(row.obligation == "M" for row in entity.elements)


def test_iflas_examples(reference):
    checked = run(reference / "isbdm/examples.ttl", "isbdm")
    (entity,) = checked.manifest.entities
    assert (entity.records, checked.conforming(entity)) == (88, 86)
    violations = [each for each in checked.findings() if each.severity == "violation"]
    assert {(local_name(each.record), local_name(each.element)) for each in violations} == {
        ("fx020", "P1264"),
        ("fx078", "P1264"),
        ("fx078", "P1022"),
        ("fx078", "P1218"),
    }


def test_data_that_fits_another_profile_says_which(reference):
    (note,) = run(reference / "isbdm/examples.ttl").manifest.notes
    assert "--profile isbdm" in note.text()


def test_dcmis_simple_book(reference):
    folder = reference / "dctap/simple-book"
    samples = [*folder.glob("SampleData/valid_*"), *folder.glob("SampleData/invalid_*")]
    runs = {file.name: run(file, folder / "simpleBookTAP.csv") for file in samples}
    assert len(runs) == 14
    assert {name: (each.status, each.count() > 0) for name, each in runs.items()} == {
        name: ("complete", name.startswith("invalid")) for name in runs
    }


@pytest.mark.parametrize(
    ("name", "problem"),
    {
        "IRIwithLiteralDatatype": "valueDataType",
        "noPropertyID": "propertyID",
        "valueDataTypeWrong": "valueDataType",
        "valueNodeTypeTwice": "twice",
        "valueNodeTypeWrong": "valueNodeType",
        "shapeNotReferenced": "shape",
    }.items(),
)
def test_a_faulty_edge_case_names_its_problem(reference, name, problem):
    profile = read_profile(reference / f"dctap/edge-cases/{name}.csv")
    assert any(problem in each.message.text() for each in profile.problems)


def test_every_edge_case_loads_or_names_its_file(reference):
    files = list((reference / "dctap/edge-cases").glob("*.csv"))
    assert len(files) == 14
    for file in files:
        try:
            assert load_profile(file).entities
        except KeurError as error:
            assert file.name in str(error)
