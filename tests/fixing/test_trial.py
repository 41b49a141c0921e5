"""Trying fixes: the corrected file, the repair file and the trial all tell the same story."""

from pathlib import Path
from random import Random

import pyoxigraph
import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset

from keur.errors import KeurError
from keur.exports import fixes
from keur.fixing import deciding
from keur.fixing.trial import fix_trial
from keur.runs.decisions import Decision
from keur.runs.wording import Wording
from tests.support import EX, books, expanded, exported, found, run, short, turtle, workspace, write

VALUES = {
    "rdam:P30001": [
        "rdact:1049",
        "'volumes'",
        "'boek'",
        "'boek'@nl",
        "'volumes'@nl",
        ":local",
        "'Volume'",
    ],
    "rdamd:P30001": ["<http://id.loc.gov/vocabulary/carriers/cr>", "'boek'"],
    "rdam:P30003": ["'single unit'", "' '", "'one'"],
    "rdam:P30011": ["'[1967]'", "'1967'", "'01-02-2018'", "'[1968]'^^:code", "'[2001?]'"],
    "rdam:P030011": ["'[1967]'", "'2018'"],
    "rdam:P30004": ["'9780521453518'", ":nomen0", ":nomen1", "[ rdan:P80068 '9780521453518' ]"],
}
DECISIONS = [
    ("replace", "rdam:P30001", "boek", "volume"),
    ("replace", "rdam:P30001", EX + "local", "online resource"),
    ("replace", "rdam:P30003", " ", "multiple unit"),
    ("replace", "rdam:P30011", "[2001?]", "2002"),
    ("accept", "rdam:P30001", "volumes", ""),
    ("accept", "rdam:P30011", "", ""),
    ("accept", "rdam:P30004", "", ""),
    ("accept", "rdf:type", "", ""),
    ("fill", "rdam:P30003", "", "single unit"),
    ("fill", "rdam:P30001", "", "sheet"),
    ("fill", "rdam:P30002", "", "unmediated"),
]


def decide(checked, action, element, old="", new="", entity=""):
    wish = Decision("test", action, expanded(element), entity, old)
    decision = deciding.decided(checked, workspace(), wish, new, Wording(checked.profile, "en"))
    workspace().decisions.add(decision)
    return workspace().run("test", checked.id)


def tried(checked, output=None):
    with fix_trial(checked, workspace()) as trial:
        if output:
            with Path(output).open("wb") as file:
                trial.save(file, output)
        return trial.outcome()


def statements(**source):
    dataset = Dataset(pyoxigraph.parse(**source, lenient=True, base_iri=EX))
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def random_catalogue(random):
    lines = [f":nomen{n} rdan:P80068 '{isbn}' ." for n, isbn in enumerate(["9780521453518", "x"])]
    for number in range(10):
        lines += [f":m{number} a rdac:C10007 ."] * (random.random() < 0.8)
        for name, values in VALUES.items():
            lines += [f":m{number} {name} {each} ." for each in values if random.random() < 0.2]
    graphs = ["", "", ":one", ":two"]
    # Some statements are in two graphs, and some in the default graph.
    placed = (
        f"{g} {{ {line} }}"
        for line in lines
        for g in random.sample(graphs, 2)[: 2 - ("[ " in line)]
    )
    return turtle("\n".join(placed), "data.trig")


def with_random_decisions(source, random):
    checked = run(source)
    for each in random.sample(DECISIONS, 8):
        # A guess for a class can only be accepted where a record has none.
        if each[1] != "rdf:type" or any(e.check == "untyped" for e in checked.findings()):
            checked = decide(checked, *each)
    return checked


def assert_as_promised(outcome, before, after):
    for tally, severity in ((outcome.violations, "violation"), (outcome.warnings, "warning")):
        old, new = found(before, severity), found(after, severity)
        assert tally == (len(old - new), len(old & new), len(new - old))
    assert outcome.violations.mended > 0


@pytest.mark.parametrize("seed", range(4))
def test_the_corrected_file_is_what_the_repair_file_makes(seed):
    random = Random(seed)
    before = with_random_decisions(file := random_catalogue(random), random)
    outcome = tried(before, "corrected.trig")
    store = pyoxigraph.Store()
    store.load(path=file)
    store.update(exported(before, "repair").decode())
    repaired = {
        "input": store.dump(format=pyoxigraph.RdfFormat.N_QUADS),
        "format": pyoxigraph.RdfFormat.N_QUADS,
    }
    assert statements(path="corrected.trig") == statements(**repaired) != statements(path=file)
    assert_as_promised(outcome, before, run("corrected.trig", dataset="after"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 16))
def test_the_corrected_file_is_what_the_repair_file_makes_of_fuseki(fuseki, seed):
    random = Random(seed)
    before = with_random_decisions(file := random_catalogue(random), random)
    outcome = tried(before, "corrected.trig")
    fuseki.hold(file)
    fuseki.update(exported(before, "repair").decode())
    repaired = statements(input=fuseki.dump(), format=pyoxigraph.RdfFormat.N_QUADS)
    assert statements(path="corrected.trig") == repaired != statements(path=file)
    assert_as_promised(outcome, before, run(fuseki.url, dataset="after"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [21, 26, 27])
def test_on_an_endpoint_the_trial_promises_what_the_repair_file_does(server, seed):
    random = Random(seed)
    server.hold(random_catalogue(random))
    before = with_random_decisions(server.url, random)
    outcome = tried(before)
    assert found(run(server.url, dataset="unchanged")) == found(before)
    server.update(exported(before, "repair").decode())
    assert_as_promised(outcome, before, run(server.url, dataset="after"))
    # A rule that the store could not run is unjudged too.
    assert [each.check for each in outcome.unjudged if not each.cause] == ["not_unique"]
    assert {each.id for each in before.rules if each.cause} <= {e.id for e in outcome.unjudged}


SHAPES = """
:Books sh:targetClass :Book ;
  sh:property [ sh:path :kind ; sh:in ('novel' 'play') ], [ sh:path :shelf ; sh:minCount 1 ] .
:Shelves sh:targetObjectsOf :shelf ;
  sh:property [ sh:path [ sh:inversePath :shelf ] ; sh:maxCount 2 ] .
:Series sh:targetClass :Series ; sh:property [ sh:path :part ; sh:node :Prose ] .
:Prose sh:property [ sh:path (:holds :kind) ; sh:not [ sh:hasValue 'play' ] ] .
:Own sh:targetClass :Book ; sh:sparql [ sh:select "SELECT $this { $this ?p 'never' }" ] ."""
LINKED = """
:a a :Book ; :kind 'drama' . :b a :Thriller ; :kind 'novel' ; :shelf :top .
:c a :Book ; :shelf :top .
:Thriller rdfs:subClassOf :Book . :s a :Series ; :part [ :holds :a ] .
:far a :Book ; :kind 'x' ; :shelf :low ."""


@pytest.mark.parametrize("where", ["file", pytest.param("fuseki", marks=pytest.mark.slow)])
def test_a_new_violation_in_another_record_is_found_and_its_fix_is_named(where, request):
    source = turtle(LINKED)
    if where == "fuseki":
        server = request.getfixturevalue("fuseki")
        server.hold(source)
        source = server.url
    checked = run(source, turtle(SHAPES, "shapes.ttl"))
    checked = decide(checked, "replace", ":kind", "drama", "play")
    checked = decide(checked, "fill", ":shelf", new=EX + "top")
    outcome = tried(checked)
    assert (outcome.violations, outcome.exit_status) == ((2, 1, 2), 1)
    blamed = {short(each.example): [e.new.text for e in each.causes] for each in outcome.new}
    assert blamed == {":s": ["play"], ":top": [EX + "top"]}
    said = " ".join(fixes.remarks(outcome, Wording(checked.profile, "en")))
    assert f"(decision {checked.decisions[0].id})" in said
    assert ("cannot be judged" in said) == (where == "fuseki")


def test_blank_records_are_mended_and_no_other_blank_node_is():
    books()
    alike = "[ a sdo:Book ; sdo:name 'A' ; sdo:inLanguage {} ]"
    data = f""":x :has {alike.format("'nl'")}, {alike.format("'nl'")},
        {alike.format("'xx'^^:code")},
        [ a sdo:Book ; sdo:inLanguage 'dut' ], [ a sdo:Map ; sdo:inLanguage 'nl' ] ."""
    checked = decide(run(turtle(data), "books.csv"), "fill", "sdo:name", new="Untitled")
    checked = decide(checked, "replace", "sdo:inLanguage", "xx", "English")
    assert tried(checked, "corrected.ttl").violations == (4, 0, 0)
    wanted = data.replace("'nl'", "'dut'", 2).replace("'xx'^^:code", "'eng'")
    wanted = wanted.replace("Book ; sdo:inLanguage", "Book ; sdo:name 'Untitled' ; sdo:inLanguage")
    assert statements(path="corrected.ttl") == statements(path=turtle(wanted, "wanted.ttl"))


ODD = r""":a a sdo:Book ; sdo:name 'A'@en-GB ; sdo:inLanguage 'nl' ;
  :p 007, +1.50, 1E0, "1"^^xsd:boolean, "5"^^xsd:int, "x"^^xsd:date,
  "a\r\n\t\"b\" é", <www.example.org/x>, <#part> ."""


@pytest.mark.parametrize("ending", ["ttl", "trig", "nt", "nq", "rdf", "jsonld", "ttl.gz"])
def test_every_other_statement_stays_as_it_was_written(ending):
    books()
    data = ODD.replace(", <www.example.org/x>, <#part>", "") if ending in ("nt", "nq") else ODD
    before = run(turtle(data), "books.csv")
    assert tried(before, f"corrected.{ending}").violations == (1, 0, 0)
    after = run(f"corrected.{ending}", "books.csv", dataset="after")
    assert found(after) == set()
    tried(after, "again.ttl")
    text = Path("again.ttl").read_text(encoding="utf-8")
    assert statements(path="again.ttl") == statements(
        path=turtle(data.replace("'nl'", "'dut'"), "wanted.ttl")
    )
    assert "@en-GB" in text
    assert "file:" not in text


def book_in_xml(elements):
    books()
    xml = f"""<rdf:RDF xmlns:rdf="{expanded("rdf:")}" xmlns:s="{expanded("sdo:")}">
        <s:Book rdf:about="{EX}a"><s:inLanguage>nl</s:inLanguage>{elements}</s:Book></rdf:RDF>"""
    return run(write("data.rdf", xml), "books.csv")


def test_a_malformed_language_tag_is_kept_where_the_syntax_allows_it():
    checked = book_in_xml('<s:name xml:lang="en_US">A</s:name>')
    assert tried(checked, "corrected.rdf").violations == (1, 0, 0)
    assert 'xml:lang="en_US"' in Path("corrected.rdf").read_text()
    with pytest.raises(KeurError, match="malformed language tag “en_US”"):
        tried(checked, "corrected.ttl")


@pytest.mark.parametrize(
    "content", ["a <b>bold</b> word", '<s:x xmlns:s="http://example.org/">1 &lt; 2</s:x>']
)
def test_an_xml_literal_gets_none_of_the_files_namespaces(content):
    tried(book_in_xml(f'<s:about rdf:parseType="Literal">{content}</s:about>'), "corrected.nt")
    assert content in {each.object.value for each in pyoxigraph.parse(path="corrected.nt")}


def test_records_that_two_files_call_by_the_same_relative_link_stay_apart():
    books()
    Path("export").mkdir()
    for name in "ab":
        turtle(
            f"<#it> a sdo:Book ; sdo:name '{name}' ; sdo:inLanguage 'nl' .", f"export/{name}.ttl"
        )
    assert tried(run("export", "books.csv"), "corrected.ttl").violations == (2, 0, 0)
    assert len({e.subject for e in pyoxigraph.parse(path="corrected.ttl", base_iri=EX)}) == 2


def test_a_malformed_link_is_kept():
    link = "http://example.org/a b\\c>d"
    tried(book_in_xml(f'<s:url rdf:resource="{link.replace(">", "&gt;")}"/>'), "corrected.nt")
    assert link in {
        each.object.value for each in pyoxigraph.parse(path="corrected.nt", lenient=True)
    }


@pytest.mark.parametrize(
    ("data", "name", "says"),
    [
        (":g { :a a sdo:Book }", "out.ttl", "cannot hold named graphs"),
        (":a a sdo:Book .", "out.csv", "does not tell which syntax"),
        (":a a sdo:Book ; <http://example.org/1/> 1 .", "out.rdf", "cannot be written as out.rdf"),
        (r":a a sdo:Book ; :p 'a\u0001' .", "out.rdf", "a control character"),
        (":a a sdo:Book ; :p <other> .", "out.nt", "cannot hold relative links"),
    ],
)
def test_data_that_a_syntax_cannot_hold_is_refused(data, name, says):
    books()
    with pytest.raises(KeurError, match=says):
        tried(run(turtle(data, "data.trig"), "books.csv"), name)


def test_a_run_on_some_graphs_corrects_no_other():
    books()
    data = ":one {{ :a a sdo:Book ; sdo:inLanguage '{}' }} :two {{ :a sdo:inLanguage 'nl' }}"
    tried(run(turtle(data.format("nl"), "data.trig"), "books.csv", graphs=[EX + "one"]), "out.trig")
    assert statements(path="out.trig") == statements(path=turtle(data.format("dut"), "wanted.trig"))


def test_what_changed_since_the_run_is_not_put_down_to_the_fixes():
    checked = run(books(a=("A", "nl"), b=("B", "dut")), "books.csv")
    books(a=("A", "nl"), b=(None, "dut"))
    outcome = tried(checked)
    assert (outcome.violations, outcome.is_run_outdated) == ((1, 1, 0), True)
    books(a=("A", "nl"), b=("B", "dut"))
    write("books.csv", Path("books.csv").read_text().replace("author,FALSE", "author,TRUE"))
    assert tried(checked).violations == (1, 2, 0)


def test_of_several_fixes_on_a_record_the_one_that_the_rule_reads_is_named():
    checked = run(turtle(":a a rdac:C10007 ; rdam:P30001 'boek' ."))
    checked = decide(checked, "fill", "rdam:P30003", new="single unit")
    (new,) = tried(decide(checked, "replace", "rdam:P30001", "boek", "volume")).new
    assert (short(new.element), [each.new.text for each in new.causes]) == (
        "rdam:P30169",
        ["volume"],
    )


@pytest.mark.parametrize("where", ["file", pytest.param("fuseki", marks=pytest.mark.slow)])
def test_a_record_that_got_its_value_since_the_run_is_not_filled(where, request):
    def source(**records):
        file = books(**records)
        if where == "file":
            return file
        request.getfixturevalue("fuseki").hold(file)
        return request.getfixturevalue("fuseki").url

    checked = run(source(a=(None, "dut"), b=(None, "dut")), "books.csv")
    checked = decide(checked, "fill", "sdo:name", new="Untitled")
    source(a=("A", "dut"), b=(None, "dut"))
    outcome = tried(checked)
    assert (outcome.fixes, outcome.violations.mended, outcome.violations.new) == (1, 1, 0)


def test_a_fix_that_makes_a_text_a_record_is_named():
    shapes = """:S sh:targetClass :Book ; sh:property [ sh:path :contact ; sh:minCount 1 ] .
        :T sh:targetObjectsOf :contact ; sh:property [ sh:path :name ; sh:minCount 1 ] ."""
    checked = run(turtle(":a a :Book ; :other 1 ."), turtle(shapes, "shapes.ttl"))
    (new,) = tried(decide(checked, "fill", ":contact", new="me@example.org")).new
    assert [each.new.text for each in new.causes] == ["me@example.org"]
