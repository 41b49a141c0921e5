"""The writer is the one place where text enters a query."""

import pyoxigraph
from hypothesis import given
from hypothesis import strategies as st

from keur.rdf import Term, iri, literal
from keur.sparql import queries, tree
from keur.sparql.tree import RECORD, VALUE, Bind, Select, Triple
from keur.sparql.writer import Writer, is_writable

NAME = iri("https://schema.org/name")


@given(st.text() | st.text("\\\"'u0022{}#\n<>"), st.booleans())
def test_any_text_stays_text(text, is_compact):
    query = Writer(is_compact=is_compact).query(Select((VALUE,), Bind(literal(text), VALUE)))
    assert [row[0].value for row in pyoxigraph.Store().query(query)] == [text]


def test_only_the_prefixes_that_are_used_are_declared():
    writer = Writer({"sdo": "https://schema.org/", "ex": "http://example.org/"})
    text = writer.query(tree.select_distinct(RECORD, Triple(RECORD, NAME, VALUE)))
    assert " ".join(text.split()) == (
        "PREFIX sdo: <https://schema.org/> "
        "SELECT DISTINCT ?record WHERE { ?record sdo:name ?value . }"
    )


def test_a_form_is_filled_in_and_asked_of_the_named_graphs():
    query = queries.missing(tree.typed(RECORD, ["urn:Book"]), Triple(RECORD, NAME, VALUE))
    store = pyoxigraph.Store()
    data = "<urn:g> { <urn:a> a <urn:Book> } <urn:h> { <urn:b> a <urn:Book> }"
    store.load(data, pyoxigraph.RdfFormat.TRIG)
    rows = store.query(Writer(graphs=["urn:g"]).query(query.tree))
    assert [row[0].value for row in rows] == ["urn:a"]


def test_terms_that_no_query_can_name():
    assert not any(map(is_writable, [iri("urn:a> . ?s ?p ?o"), Term("blank", "b1")]))
