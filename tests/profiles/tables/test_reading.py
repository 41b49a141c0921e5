"""DCTAP as people write it, and what `lint` says about it."""

import csv
import io

import openpyxl
import pytest

from keur.errors import KeurError
from keur.profiles import builtin
from keur.profiles.reading import load_profile, read_profile
from tests.support import BOOKS, HOSTILE, ROOT, command, found, in_process, rows, run, turtle, write

PLAIN = BOOKS.replace("title", "titél")


def meaning(profile):
    return [
        (each.section, each.targets, [(r.check, r.path, r.settings, r.words) for r in each.rules])
        for each in profile.entities
    ]


def workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([{"TRUE": True, "FALSE": False}.get(cell, cell or None) for cell in row])
    book.save(file)
    return file.getvalue()


SAVED = {
    "bom.csv": PLAIN.encode("utf-8-sig"),
    "utf16.txt": PLAIN.replace(",", "\t").encode("utf-16"),
    "tabs.tsv": PLAIN.replace(",", "\t"),
    "excel.CSV": PLAIN.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
    "pasted.csv": b"R\xe9vision 2\n" + PLAIN.encode(),
    "title.csv": "Our profile,,\n\n" + PLAIN.replace("\n", "\n,,,\n"),
    "case.csv": PLAIN.replace("propertyID", "Property ID").replace("TRUE", "true"),
    "dutch.csv": PLAIN.replace("TRUE", "WAAR").replace("FALSE", "nee"),
    "short.csv": PLAIN.replace("TRUE", "Y").replace("FALSE", "0"),
    "iris.csv": PLAIN.replace("sdo:", "https://schema.org/"),
    "book.xlsx": workbook(PLAIN),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_people_save_it(name):
    profile = load_profile(write(name, SAVED[name]))
    guessed = ["profile.code_page"] * (name in ("excel.CSV", "pasted.csv"))
    assert [each.message.key for each in profile.problems] == guessed
    assert meaning(profile) == meaning(load_profile(write("clean.csv", PLAIN)))


def test_the_built_in_profiles_are_whole_and_clean():
    sizes = {
        name: [len(each.elements) for each in load_profile(name).entities]
        for name in builtin.names()
    }
    assert (sizes["rdanl"], sizes["isbdm"]) == ([14, 14, 40, 8], [129])
    assert [each for name in builtin.names() for each in load_profile(name).problems] == []


@pytest.mark.parametrize(
    "named", [*builtin.names(), *sorted(map(str, ROOT.glob("tests/engine/cases/*.csv")))]
)
def test_converting_loses_nothing(named):
    profile = load_profile(named)
    assert meaning(load_profile(write("converted.csv", profile.as_table(";")))) == meaning(profile)


def test_isbdm_has_both_namespaces_and_its_hierarchy():
    data = turtle("""
        :a a isbdm:Manifestation ; isbdm:P1012 "An access point" .
        :b a isbdm:Manifestation ; <https://www.iflastandards.info/ISBDM/elements/P1002> "B" .""")
    checked = run(data, "isbdm")
    names = [row.iri[-5:] for row in checked.profile.entities[0].elements]
    present = dict(zip(names, checked.manifest.entities[0].present, strict=True))
    assert (present["P1012"], present["P1002"], present["P1291"]) == (1, 2, 2)
    assert {check for _, _, check in found(checked)} == {"missing"}


def test_a_folder_with_prefixes_a_term_list_and_an_element_set():
    write("own/prefixes.csv", "prefix,namespace\nmy,http://example.org/\n")
    write("own/README.md", "# About this profile")
    write(
        "own/table.csv",
        "target,propertyID,mandatory,scheme\nmy:Book,my:maker,y,\n,my:genre,,Genres\n",
    )
    turtle(
        """:genres skos:prefLabel "Genres" .
        :novel skos:inScheme :genres ; skos:prefLabel "roman"@nl .""",
        "own/genres.ttl",
    )
    turtle(
        """:Book a owl:Class . :Comic rdfs:subClassOf :Book . :genre a rdf:Property .
        :maker owl:inverseOf :made . :made a rdf:Property . :writer rdfs:subPropertyOf :maker .""",
        "own/terms.ttl",
    )
    data = turtle(""":a a :Book ; :writer :x ; :genre "Roman", :novel . :b a :Book . :x :made :b .
        :c a :Comic ; :genre "strip" .""")
    assert found(run(data, "own")) == {
        (":c", ":maker", "missing"),
        (":c", ":genre", "not_in_vocabulary"),
    }


HEADER = (
    "shapeID,target,propertyID,propertyLabel,mandatory,obligation,"
    "valueShape,valueConstraint,valueConstraintType,scheme"
)


@pytest.mark.parametrize(
    ("row", "level", "key"),
    [
        (",,rdaw:P99999", "error", "unknown_element"),
        (",,nope:name", "error", "unknown_prefix"),
        (",,rdaw:P10086,,maybe", "error", "bad_choice"),
        (",,rdaw:P10086,,FALSE,M", "warning", "milder_reading"),
        (",,rdaw:P10086,,,,,(,pattern", "error", "bad_pattern"),
        (",,rdaw:P10086,,,,,many,minLength", "error", "bad_number"),
        (',,"http://x/a> ?v } DROP ALL #"', "error", "bad_iri"),
        (",,rdaw:P10086,titleProper", "warning", "name_mismatch"),
        (",,rdam:P30156", "warning", "other_domain"),
        ("Old,rdac:C10007,rdam:P30210", "warning", "deprecated_element"),
        (",,rdaw:P10086,,,,Nowhere", "unenforced", "undefined_shape"),
        ("Lost,,dct:title", "error", "unreachable"),
        (",,rdaw:P10086,,,,,x,soundsLike", "unenforced", "unknown_constraint"),
        (",,rdaw:P10086,,,,,,,Our list", "unenforced", "unknown_scheme"),
    ],
)
def test_lint_names_the_file_and_row(row, level, key):
    file = write("mine.csv", f"{HEADER}\nWork,rdac:C10001,rdaw:P10088\n{row}\n")
    problem = read_profile(file).problems[0]
    assert (problem.level, problem.message.key) == (level, f"profile.{key}")
    assert problem.described().text().startswith(f"{file}, row 3: ")
    if level == "error":
        with pytest.raises(KeurError, match="row 3"):
            load_profile(file)


def test_a_rule_that_is_not_enforced_is_said_by_lint_and_by_every_run():
    write("mine.csv", BOOKS.replace("ISO 639-2", "Our languages"))
    linted = command("profile", "lint", "mine.csv")
    checked = command("check", turtle(":a a sdo:Book ."), "--profile=mine.csv")
    assert linted.returncode == 1
    assert '"Our languages" is not enforced' in linted.stdout
    assert '"Our languages" is not enforced' in checked.stderr


@pytest.mark.parametrize(
    "text", [HOSTILE, '") } #', "\\u0022) }", "a\n?x ?y ?z .\nb", "{{records}} WHERE \\"]
)
def test_profile_text_stays_text_in_a_query(text, fuseki):
    table = io.StringIO()
    columns = ["shapeID", "target", "propertyID", "propertyLabel", "valueConstraint", "flagValues"]
    csv.writer(table).writerows(
        [columns, [text, "sdo:Book", "sdo:name", text, text, f"{text}|other"]]
    )
    profile = write("mine.csv", table.getvalue())
    data = turtle(
        f':one {{ :a a sdo:Book ; sdo:name {text!r} . :b a sdo:Book ; sdo:name "B" }}', "data.trig"
    )
    fuseki.hold(data)
    for source in (data, fuseki.url):
        checked = run(source, profile)
        assert found(checked) == {(":b", "sdo:name", "not_in_vocabulary")}
        assert found(checked, "warning") == {(":a", "sdo:name", "flagged")}


def test_a_published_table_is_read_by_what_its_cells_hold():
    write(
        "Item-kenmerken.md",
        """
| uri | naam | opm. | range | vastlegging | verpl.? | max. | waarde |
|---|---|---|---|---|---|---|---|
| **Appellation:** | | | | | M | | |
| rdai:P40001 | identifierForItem | | Nomen | identifier/iri | M | 1 | |
| rdai:P40028 | noteOnItem | | - | | U | MA | >1 |
""",
    )
    profile = load_profile("Item-kenmerken.md")
    (item,) = profile.entities
    assert item.section.mandatory_groups == ("Appellation",)
    columns = ("recordingMethod", "obligation", "repeatable")
    assert [[row[name] for name in columns] for row in rows(profile.as_table(","))] == [
        ["Id / IRI", "M", "FALSE"],
        ["U", "MA", "TRUE"],
    ]
    assert {each.message.key for each in profile.problems} == {"profile.read_as", "profile.shifted"}


def test_a_row_that_contradicts_itself_is_read_mildly():
    profile = write(
        "p.csv", "shapeID,target,propertyID,obligation,minCount\nB,sdo:Book,sdo:name,O,1\n"
    )
    checked = run(turtle(":a a sdo:Book ."), profile)
    assert checked.exit_status == 0
    assert "row 2" in checked.manifest.notes[0].text()


@pytest.mark.parametrize(
    ("datatype", "bound", "early", "late"),
    [
        ("date", "2000-01-01", "1999-12-31", "2000-01-01"),
        ("dateTime", "2000-01-01 12:00:00", "2000-01-01T11:59:59", "2000-01-01T12:00:00"),
        ("time", "09:00:00", "08:59:59", "17:00:00"),
    ],
)
def test_a_bound_may_be_a_date_or_a_time(datatype, bound, early, late):
    header = "shapeID,target,propertyID,valueConstraint,valueConstraintType"
    profile = write("p.csv", f"{header}\nB,sdo:Book,sdo:dateCreated,{bound},minInclusive\n")
    values = {"early": early, "late": late}
    data = "".join(
        f':{name} a sdo:Book ; sdo:dateCreated "{text}"^^xsd:{datatype} .'
        for name, text in values.items()
    )
    assert [each.value for each in run(turtle(data), profile).findings()] == [early]


@pytest.mark.parametrize(
    "dutch",
    [
        "Entiteit;CURIE;Verplichting;Herhaalbaar;Toelichting\nWerk;rdaw:P10088;verplicht;nee;\n"
        "Exemplaren;rdai:P40001;aanbevolen;ja;Een, twee, drie, vier, vijf, zes\n",
        "Entiteit,Element,Verplicht,Max.\nWerk,rdaw:P10088,ja,1\nItem,rdai:P40001,gewenst,n\n",
        "Entity,Property,Obligation,Repeatable\nWork,rdaw:P10088,must,no\nItem,rdai:P40001,should,\n",
    ],
)
def test_headings_and_entities_in_dutch_and_in_everyday_words(dutch):
    data = turtle(':w a rdac:C10001 ; rdaw:P10088 "a", "b" . :v a rdac:C10001 . :i a rdac:C10003 .')
    checked = run(data, write("profiel.csv", dutch))
    assert found(checked) == {(":w", "rdaw:P10088", "too_many"), (":v", "rdaw:P10088", "missing")}
    assert found(checked, "warning") == {(":i", "rdai:P40001", "missing")}
    assert load_profile("profiel.csv").described("warning", "unenforced") == []


def test_a_refusal_gives_each_kind_of_error_once_and_lint_gives_all(capfd):
    columns = ["mandatory", "repeatable", "closed", "ordered", "segment", "mayBeEmpty", "unique"]
    columns += ["namesRecord", "uniqueLang", "minCount", "maxCount", "severity", "holds", "range"]
    columns += ["obligation", "valueNodeType", "valueDataType", "recordingMethod", "warnOnly"]
    columns += ["notAfter", "differsFrom", "authorities", "targetType", "groupObligation"]
    cells = ',"see\nabove"' * len(columns)
    lines = (f"Book,sdo:Book,sdo:p{number}{cells}\n" for number in range(30))
    table = write("table.csv", f"shapeID,target,propertyID,{','.join(columns)}\n" + "".join(lines))
    errors = [each for each in read_profile(table).problems if each.level == "error"]
    assert in_process("check", turtle(":a a sdo:Book ."), "--profile", table) == 2
    refusal = capfd.readouterr().err.splitlines()
    assert len(refusal) <= 25 < 700 < len(errors)
    assert f"It has {len(errors):,} errors" in refusal[0]
    assert sum('repeatable cannot be "see above"' in line for line in refusal) <= 1
    assert "More of this kind: 29" in "".join(refusal)
    assert "more kinds of error" in refusal[-1]
    assert in_process("profile", "lint", table) == 2
    assert capfd.readouterr().out.count("error: ") == len(errors)


def test_a_profile_is_converted_to_a_workbook():
    assert in_process("profile", "convert", "rdanl", "-o", "mine.XLSX") == 0
    assert openpyxl.load_workbook("mine.XLSX").active["A1"].value == "shapeID"
    assert meaning(load_profile("mine.XLSX")) == meaning(load_profile("rdanl"))
