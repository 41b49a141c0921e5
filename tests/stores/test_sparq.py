"""The second embedded engine: what it takes, what it declines, and that nobody can tell."""

import sys
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import RdfFormat, parse, serialize

from keur.rdf import XSD, iri
from keur.sample.catalogue import Sample
from keur.sparql import queries, tree
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import ANYTHING, RECORD, VALUE, Filter, Select, call
from keur.stores import sparq
from keur.stores.embedded import EmbeddedStore
from keur.system import machine
from keur.system.tuning import LARGE_FILES
from tests.support import EX, books, exported, found, in_process, run, turtle, write
from tests.syntaxes import REWRITTEN, SYNTAXES
from tests.ways import assert_same_result, on_engine

EVERYTHING = queries.statements(STATEMENT, ANYTHING)
A_BOOK = f"<{EX}a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <https://schema.org/Book>"


@pytest.fixture(autouse=True)
def every_file_is_large(on_either_engine):
    with on_engine("sparq"):
        yield


def store_of(*files, engine="sparq"):
    (scratch := Path(engine)).mkdir(exist_ok=True)
    store = EmbeddedStore(scratch)
    with on_engine(engine):
        store.read(files, {}, False)
    return store


def said(store, query=EVERYTHING):
    """Each engine has its own labels for blank nodes."""
    rows = store.select(query)
    return sorted(tuple("_" if e.kind == "blank" else repr(e) for e in row) for row in rows)


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_it_takes_every_syntax_with_its_literals_as_written(syntax):
    triples = {(iri(EX + "a"), EX + "p", value) for value in REWRITTEN}
    file = syntax(triples, Random(1))
    for engine in ("sparq", "oxigraph"):
        store = store_of(file, engine=engine)
        assert {(s, p.text, o) for s, p, o in store.select(EVERYTHING)} == triples
        assert store.engine == engine


@pytest.mark.parametrize(
    ("engine", "name", "content"),
    [
        ("sparq", "a.nq", f"{A_BOOK} <{EX}g> .\n{A_BOOK} <{EX}h> .\n<{EX}b> <{EX}p> _:c ."),
        ("sparq", "a.trig", f"<{EX}g> {{ {A_BOOK} }}"),
        ("sparq", "a.ttl", f"{A_BOOK} ; <{EX}p> <b>, <../c>, <#d>, <> ."),
        ("sparq", "a.ttl", f"@base <{EX}x/> . {A_BOOK} ; <p> <{EX}x/../y>, <./a/../b>, <//h> ."),
        ("sparq", "a.ttl", f'{A_BOOK} ; <{EX}p> <{EX}x/../y>, "a"@EN-gb, "b"@ar--rtl, (1 [] 2) .'),
        ("sparq", "a.nt", f"{A_BOOK} .\r\n<{EX}a> <{EX}p> <{EX}a\\u0020b> . # Escaped.\r\n"),
        ("sparq", "a.ttl", f"{A_BOOK} ; <{EX}p> <{EX}100%> ."),
        ("oxigraph", "a.ttl", f"{A_BOOK} ; <{EX}p> <{EX}a b> ."),
        ("oxigraph", "a.ttl", f'{A_BOOK} ; <{EX}p> "a"@nederlands .'),
        ("oxigraph", "a.ttl", f"{A_BOOK} ; <{EX}p> <<( {A_BOOK} )>> ."),
    ],
)
def test_an_odd_file_is_read_as_oxigraph_reads_it(engine, name, content):
    file = write(name, content)
    store, reference = store_of(file), store_of(file, engine="oxigraph")
    assert (store.engine, set(said(store))) == (engine, set(said(reference)))
    assert store.notes == reference.notes


def test_the_blank_nodes_of_two_files_stay_apart():
    store = store_of(*(write(name, f'_:b <{EX}p> "x" .') for name in ("a.nt", "b.nt")))
    assert (store.engine, store.count(queries.records(STATEMENT))) == ("sparq", 2)


def test_a_broken_file_is_named_by_its_line_and_costs_only_itself():
    store = store_of(write("good.nt", f"{A_BOOK} ."), write("bad.nt", f"{A_BOOK} .\n<a"))
    assert len(said(store)) == 1
    assert "bad.nt, line 2" in store.unreadable[0].text()


def test_a_long_turtle_file_is_not_cut_in_the_wrong_place():
    """sparq parses the parts of such a file side by side."""
    piece = ''':a{0} :p """one .\n:b :p "two" .\n""" , [ :q _:shared ] ; # and .
           :r 1. :c{0} :p ( "x." ) .\n'''
    opening = '@prefix : <urn:{0}:> . :a :p """no .\n@prefix : <urn:no:> .\n""" .\n'
    parts = (opening.format(n) * (n % 100 == 0) + piece.format(n) for n in range(12_000))
    file = write("long.ttl", "".join(parts))
    store, reference = store_of(file), store_of(file, engine="oxigraph")
    values = queries.distinct_values(STATEMENT)
    assert (store.engine, said(store, values)) == ("sparq", said(reference, values))
    assert store.count(EVERYTHING) == reference.count(EVERYTHING)


@pytest.mark.parametrize(
    "directive", ["@prefix :\t<{}> .", "Prefix : <{}>", "@base <{}> .", "BASE<{}>"]
)
@pytest.mark.parametrize(("records", "form"), [(100, "turtle"), (1000, "ntriples")])
def test_turtle_joined_from_many_files_goes_through_a_copy(directive, records, form, monkeypatch):
    """sparq's own parser takes a time that grows with the square of the number of directives."""
    forms, calling = [], sparq._calling
    monkeypatch.setattr(
        sparq, "_calling", lambda *given: forms.append(given[-1]) or calling(*given)
    )
    names = ":a :p 1 ." if "refix" in directive else "<a> <p> 1 ."
    parts = (f"{directive.format(f'{EX}{n}/')}\n{names}\n" for n in range(records))
    store = store_of(write("joined.ttl", "".join(parts)))
    assert (forms[0], store.engine, store.count(EVERYTHING)) == (form, "sparq", records)


@settings(max_examples=25)
@given(st.lists(st.text(st.characters(exclude_categories=["Cs"]), max_size=6), max_size=40))
def test_the_survey_sorts_any_text_as_oxigraph_does(texts):
    escaped = ("".join(f"\\U{ord(each):08X}" for each in text) for text in [*texts, "null", "Ã©"])
    lines = (
        f'<{EX}a> <{EX}p{number}> "{text}"{ending} .\n'
        for number, text in enumerate(escaped)
        for ending in ("", "@nl", f"^^<{XSD}integer>")
    )
    file, survey = write("texts.nt", "".join(lines)), queries.kinds(False)
    store = store_of(file)
    assert (said(store, survey), store.engine) == (
        said(store_of(file, engine="oxigraph"), survey),
        "sparq",
    )


def test_a_catalogue_of_some_size_gives_the_same_on_both():
    """Only at this size does sparq spread a query over several threads."""
    planted = Sample(2500, 3, 0.45).write(data := Path("sample.ttl").absolute())
    with on_engine("oxigraph"):
        reference = run(data, duplicates=True)
    assert data.stat().st_size > LARGE_FILES
    checked = run(data, duplicates=True)
    assert (checked.manifest.engine, reference.manifest.engine) == ("sparq", "oxigraph")
    assert_same_result(reference, checked, "between the engines")
    violations = (each for each in checked.findings() if each.severity == "violation")
    assert {(each.record, each.element, each.check) for each in violations} == planted


@pytest.mark.parametrize(
    "condition",
    [
        tree.Exists(tree.described(VALUE)),
        call("COALESCE", call("REGEX", "a", "("), True),
        tree.Call(iri(XSD + "boolean"), (tree.TRUE,)),
    ],
)
@pytest.mark.parametrize("has_shown_blanks", [False, True])
def test_oxigraph_takes_over_a_query_and_the_blank_nodes_that_were_shown(
    condition, has_shown_blanks
):
    store = store_of(turtle(":a :p [ :q [ :r 01 ] ] ."))
    before = set(store.select(EVERYTHING)) if has_shown_blanks else None
    assert store.engine == "sparq"
    assert list(store.select(Query(Select((RECORD,), tree.join(STATEMENT, Filter(condition))))))
    assert store.engine == "oxigraph"
    after = set(store.select(EVERYTHING))
    assert len(after) == 3 and before in (None, after)


def test_an_error_inside_sparq_costs_no_rule(monkeypatch):
    data = books(a=("A", "dut"), b=(None, "dut"))
    calling = sparq._calling

    def failing(function, *arguments):
        return (
            calling(function, "(") if "MINUS" in str(arguments) else calling(function, *arguments)
        )

    monkeypatch.setattr(sparq, "_calling", failing)
    checked = run(data, "books.csv")
    assert (checked.status, checked.manifest.engine) == ("complete", "oxigraph")
    assert found(checked) == {(":b", "sdo:name", "missing")}


@pytest.mark.parametrize(
    "options", [{"shortcuts": False}, {"by": ["graph"]}, {"by": ["file"]}, {"graphs": [EX + "g"]}]
)
def test_some_options_need_oxigraph(options):
    books(a=("A", "dut"))
    checked = run(write("data.nq", f"{A_BOOK} <{EX}g> ."), "books.csv", **options)
    assert (checked.manifest.engine, checked.exit_status) == ("oxigraph", 1)


@pytest.mark.parametrize("values", ["1, " * 20_000 + "2", "(" + "1 " * 10_000 + ")"], ids=len)
def test_a_file_that_may_not_fit_is_left_to_oxigraph(values, monkeypatch):
    file = turtle(f":a :p {values} .")
    monkeypatch.setattr(machine, "free_memory", lambda: 10**7)
    assert store_of(file).engine == "oxigraph"


def test_without_the_package_oxigraph_does_it_all(monkeypatch):
    data = books(a=("A", "dut"), b=(None, "dut"))
    with_it = run(data, "books.csv")
    monkeypatch.setitem(sys.modules, "sparq", None)
    monkeypatch.setattr(sparq, "_package", sparq._package.__wrapped__)
    without = run(data, "books.csv")
    assert (with_it.manifest.engine, without.manifest.engine) == ("sparq", "oxigraph")
    assert exported(with_it) == exported(without)


def test_unread_pages_are_noticed_as_on_oxigraph():
    page = f"""@prefix h: <http://www.w3.org/ns/hydra/core#> . {A_BOOK} .
        <{EX}all> h:totalItems 9 ; h:member (<{EX}a> <{EX}b>) ; h:view [ h:next <{EX}page2> ] ."""
    file = write("page.nt", serialize(parse(page, RdfFormat.TURTLE), format=RdfFormat.N_TRIPLES))
    store, reference = store_of(file), store_of(file, engine="oxigraph")
    assert (store.engine, store.unread_pages, len(store.gaps)) == ("sparq", [EX + "page2"], 2)
    assert store.gaps == reference.gaps


def test_the_run_says_which_engine_it_used(capfd):
    in_process("check", books(a=("A", "dut")), "--profile=books.csv", "--json")
    assert '"engine": "sparq"' in capfd.readouterr().out
    in_process("explain")
    assert "engine sparq" in capfd.readouterr().out
