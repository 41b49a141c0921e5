"""What a table of house rules does to a profile that is a table, and what it refuses."""

import json

import pytest

from keur.errors import KeurError
from keur.exports import FORMATS, summary
from keur.profiles.reading import load_profile, read_profile
from keur.profiles.tables.sheets import write_workbook
from keur.runs.wording import Wording
from tests.support import books, exported, found, in_process, run, turtle, write
from tests.ways import run_three_ways

HEAD = "shapeID,propertyID,obligation\n"


def adapted(text, profile="rdanl"):
    return load_profile(profile, house_rules=str(write("house.csv", text)))


def checked(data, text, profile="rdanl"):
    return run(turtle(data), profile, house_rules=str(write("house.csv", text)))


def about(stored, element, severity="violation"):
    return {(record, check) for record, name, check in found(stored, severity) if name == element}


@pytest.mark.parametrize(
    "row",
    [
        "Manifestation,title proper",
        "manifestatie,Hoofdtitel",
        "rdac:C10007,titleProper",
        "Manifestations,rdam:P30156",
        "Manifestation,<http://rdaregistry.info/Elements/m/datatype/P30156>",
        "Manifestation,http://rdaregistry.info/Elements/m/titleProper.en",
    ],
)
def test_a_row_names_its_element_in_any_way(row):
    (rule,) = adapted(f"{HEAD}{row},off\n").house_rules
    assert (rule.entity, rule.element[-6:], rule.is_off) == ("Manifestation", "P30156", True)


def test_a_sheet_as_people_save_it_means_the_same():
    plain = adapted("shapeID,propertyID,obligation,note\nWork,rdaw:P10365,off,Één\n").house_rules
    dutch = "Onze regels;;;\r\nEntiteit;Naam;Verplichting;Reden\r\n"
    dutch += "Werk;extension plan; Uit ;Één\r\n;;;\r\n"
    with write("house.xlsx", b"").open("wb") as file:
        write_workbook([line.split(";") for line in dutch.splitlines()], file)
    files = [write(f"{code}.csv", dutch.encode(code)) for code in ("utf-16", "cp1252", "utf-8-sig")]
    for file in ("house.xlsx", *files):
        (rule,) = load_profile("rdanl", house_rules=str(file)).house_rules
        assert (rule.element, rule.cells, rule.note) == (
            plain[0].element,
            plain[0].cells,
            plain[0].note,
        )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (HEAD + "Wrok,extension plan,off", 'no shape "Wrok". Is "Work" meant?'),
        (HEAD + "Zebra,extension plan,off", "It has: Work, Expression, Manifestation, Item"),
        (HEAD + ",extension plan,off", "names no shape"),
        (HEAD + "Work,title proper,O", "It is an element of: Manifestation"),
        (HEAD + "Work,history of work,M", "To add it, write rdaw:P10210"),
        (HEAD + "Work,rdaw:P10321,off", 'no element "rdaw:P10321"'),
        (HEAD + "Work,rdaw:P99999,M", "not in the element set"),
        (HEAD + "Work,mine:shelf,M", "The prefix"),
        (HEAD + "Work,extension plan,maybe", 'cannot be "maybe"'),
        (HEAD + "Work,extension plan,-", "Leave the cell empty to keep it, or write (none)"),
        (HEAD + "Work,,off", "names no element"),
        (HEAD + "Work,Appellation,should", "is a group"),
        (HEAD + "Work,extension plan,O\nWork,rdaw:P10365,M", "Row 2 gives the same element"),
        ("shapeID,propertyID,obligaton\nWork,extension plan,off", "Is obligation meant?"),
        ("shapeID,propertyID,severity\nWork,dct:title,Warning", 'no element "dct:title"'),
        ("shapeID,propertyID,valueConstraint,valueConstraintType\nWork,subject,(,pattern", "row 2"),
        ("shapeID,propertyID,obligation,appliesIf\nWork,subject,off,dct:title", "none to switch"),
        ("shapeID,propertyID,obligation,appliesIf\nWork,extension plan,O,dct:title", "all others"),
        ("shapeID,propertyID,maxCount\nWork,extension plan,0", "No record could meet"),
        (HEAD + "Work,rdaw:P10365 rdaw:P10004,O", "Give each a row"),
        (HEAD + "#Work,extension plan,off", 'no shape "#Work"'),
        ("one,two\n1,2", "no table of house rules"),
        ("", "no table of house rules"),
    ],
)
def test_a_row_that_cannot_be_applied_is_refused_with_its_place(text, says):
    with pytest.raises(KeurError) as refusal:
        adapted(text)
    assert says in str(refusal.value)
    assert "house.csv" in str(refusal.value)
    assert "rdanl.csv" not in str(refusal.value)


def test_a_misspelt_iri_is_not_taken_for_a_new_optional_element():
    books()
    with pytest.raises(KeurError, match='Is "sdo:inLanguage" meant'):
        adapted(HEAD + "Book,sdo:inLangauge,O", "books.csv")
    (problem,) = adapted(HEAD + "Book,sdo:inLangauge,M", "books.csv").problems
    assert (problem.level, problem.message.key) == ("warning", "profile.house.like_another")


def test_a_missing_file_is_named():
    with pytest.raises(KeurError, match=r"no file absent\.csv with house rules"):
        load_profile("rdanl", house_rules="absent.csv")


AUDIOBOOK = (
    ":e a rdac:C10006 ; rdae:P20001 <http://rdaregistry.info/termList/RDAContentType/1013> ."
)


@pytest.mark.parametrize(
    ("obligation", "violations", "warnings"),
    [("", 0, 1), ("O", 0, 0), ("off", 0, 0), ("M", 1, 0), ("should", 0, 1)],
)
def test_an_obligation_takes_the_place_of_a_conditional_one(obligation, violations, warnings):
    stored = checked(AUDIOBOOK, f"{HEAD}Expression,duration,{obligation}")
    severities = [each.severity for each in stored.findings() if each.element.endswith("P20219")]
    assert sorted(severities) == ["violation"] * violations + ["warning"] * warnings


@pytest.mark.parametrize("order", [1, -1])
def test_a_further_row_adds_a_rule_and_a_known_condition_picks_its_row(order):
    head = "shapeID,propertyID,obligation,severity,appliesIf\n"
    data = ":a a rdac:C10001 . :b a rdac:C10001 ; rdaw:P10078 :e, :f ."
    rules = "".join(["Work,extension plan,O\n", "Work,extension plan,M,,rdaw:P10078\n"][::order])
    stored = checked(data, head + rules + "Work,representative expression,,Violation,rdaw:P10078>1")
    assert about(stored, "rdaw:P10365") == about(stored, "rdaw:P10346") == {(":b", "missing")}


def test_a_list_picks_from_the_term_list_however_its_terms_are_written():
    carrier = "<http://rdaregistry.info/termList/RDACarrierType/{}>"
    values = {"a": carrier.format(1049), "b": '"Volume"', "c": carrier.format(1018)}
    data = turtle("".join(f":{k} a rdac:C10007 ; rdam:P30001 {v} ." for k, v in values.items()))
    text = "shapeID,propertyID,valueConstraint,valueConstraintType\n"
    house = write("house.csv", text + "Manifestation,carrier type,volume|sheet,picklist")
    stored = run_three_ways(data, "rdanl", house_rules=str(house))
    assert about(stored, "rdam:P30001") == {(":c", "not_in_vocabulary")}


def test_a_cell_can_be_emptied_and_a_group_made_optional():
    data = ":a a rdac:C10001 ; rdaw:P10365 'ours' ."
    head, optional = "shapeID,propertyID,obligation,scheme\n", "Work,title of work,O\n"
    before = checked(data, head + optional)
    assert about(before, "rdaw:P10365") and about(before, "Appellation")
    after = checked(data, head + optional + "Work,extension plan,,(none)\nWork,Appellation,O")
    assert not about(after, "rdaw:P10365") | about(after, "Appellation")


def test_a_shape_with_a_target_is_added_with_its_own_prefixes():
    write("house-prefixes.csv", "prefix,namespace\nmine,http://example.org/")
    text = "shapeID,target,propertyID,obligation\nPerson,rdac:C10004,mine:number,M\n,,rdaa:P50111,M"
    stored = checked(":p a rdac:C10004 ; rdaa:P50111 'P' . :q a rdac:C10004 ; :number 1 .", text)
    assert found(stored) == {(":p", ":number", "missing"), (":q", "rdaa:P50111", "missing")}


def test_a_shape_can_be_opened_and_given_another_target():
    write("p.csv", "shapeID,target,closed,propertyID,mandatory\nBook,sdo:Book,TRUE,sdo:name,TRUE")
    data = ":a a sdo:Book ; :other 1 . :b a sdo:Map ; :other 1 ."
    stored = checked(data, "shapeID,target,closed\nBook,sdo:Map,FALSE", "p.csv")
    assert found(stored) == {(":b", "sdo:name", "missing")}


def test_house_rules_may_lie_in_the_folder_of_the_profile_and_mend_it():
    write("p/a.csv", "shapeID,target,propertyID,maxCount\nB,sdo:Book,sdo:name,one\n,,sdo:url,1")
    house = write("p/house.csv", "propertyID,maxCount\nname,1")
    assert read_profile("p").described("error")
    assert load_profile("p", house_rules=str(house)).problems == ()


def test_an_element_that_is_off_is_listed_as_unchecked():
    stored = checked(":a a rdac:C10001 ; rdaw:P10365 'ours' .", HEAD + "Work,extension plan,off")
    assert [name[-6:] for name in stored.entity("Work").unchecked] == ["P10365"]


def test_every_verdict_and_report_says_that_house_rules_apply():
    text = "shapeID,propertyID,obligation,note\nWork,extension plan,off,Never recorded"
    stored = checked(":a a rdac:C10001 .", text)
    assert summary.verdict(stored, Wording(stored.profile, "nl")).endswith("Er gelden huisregels.")
    for form in FORMATS.keys() - {"csv", "records", "iris", "fixes", "xlsx"}:
        content = exported(stored, form).decode().replace("\n# ", " ")
        assert "House rules apply" in content or "Never recorded" in content, form
    (rule,) = json.loads(exported(stored, "json"))["house_rules"]
    assert (rule["cells"], rule["note"]) == ({"obligation": "off"}, "Never recorded")
    assert "House rule" not in exported(run("data.ttl"), "markdown").decode()


def test_the_profile_commands_take_house_rules(capsys):
    write("house.csv", "shapeID,propertyID,obligation,note\nWork,extension plan,off,Never recorded")
    given = ("rdanl", "--house-rules", "house.csv")
    assert in_process("profile", "convert", *given, "-o", "own.csv") == 0
    assert in_process("profile", "export", *given, "-o", "own.ttl") == 0
    assert in_process("profile", "lint", *given) == 0
    assert "Elements: 75" in capsys.readouterr().out
    data = turtle(":a a rdac:C10001 .")
    assert found(run(data, "own.csv")) == found(run(data, house_rules="house.csv"))
    assert about(run(data, "own.ttl"), "rdaw:P10365") == set()
    assert in_process("profile", "convert", *given, "-o", "house.csv") == 2


def test_a_rule_that_does_less_than_it_seems_to_is_told_of():
    text = "shapeID,propertyID,obligation,appliesIf\nWork,extension plan,M,sdo:isnb\n"
    stored = checked(
        ":a a rdac:C10001 .", text + "Work,representative expression,M,rdaw:P10078 > 1"
    )
    notes = " ".join(each.text() for each in stored.manifest.notes)
    assert 'row 2: no record meets "sdo:isnb"' in notes
    assert "still gets only a warning" in notes


def test_house_rules_that_leave_nothing_to_check_or_come_twice_are_refused(capsys):
    books()
    with pytest.raises(KeurError, match="leave no rule"):
        adapted(HEAD + "Book,title,off\n,language,off\n,author,off", "books.csv")
    assert in_process("profile", "lint", "--house-rules=a.csv", "--house-rules=house.csv") == 2
    assert "only once" in capsys.readouterr().err
