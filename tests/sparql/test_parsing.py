"""An author's query means the same after it is parsed and written again.

The parser reads rdflib's parse tree, so these tests also fail if rdflib changes that.
"""

import pyoxigraph
import pytest

from keur.sparql import tree
from keur.sparql.parsing import ForbiddenError, parsed
from keur.sparql.writer import Writer

PREFIXES = {"": "http://example.org/"}
DATA = """@prefix : <http://example.org/> .
:a a :A ; :p :b, :c ; :n -1.5, 2 ; :t "x"@nl, "y" . :b :p :c ; :n 2 . :c :q :a ; :l (1 2) ."""


def answer(query):
    store = pyoxigraph.Store()
    store.load(DATA, pyoxigraph.RdfFormat.TURTLE)
    found = store.query(query, prefixes=PREFIXES)
    return sorted(str([row[name] for name in sorted(found.variables, key=str)]) for row in found)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s { ?s a :A ; :p [ :q ?s ] }",
        "SELECT * { $this :p ?o OPTIONAL { ?o :n ?n FILTER(?n > 1) } }",
        "SELECT ?s ?o { { ?s :p + ?o } UNION { ?s ^:q/:l? ?s2 . ?s :t ?o } }",
        "SELECT ?s ?o { ?s !^:p ?o FILTER(isIRI(?s) && isIRI(?o)) }",
        "SELECT ?s { ?s :n -1.5 }",
        "SELECT ?s { ?s :l (1 2) }",
        "SELECT ?s (COUNT(DISTINCT ?o) AS ?n) { ?s :p ?o } GROUP BY ?s HAVING (COUNT(*) > 1)",
        "SELECT ?x { ?s :n ?n BIND(-?n * 2 + 1 - 3 / 2 AS ?x) } ORDER BY DESC(?x) LIMIT 1 OFFSET 1",
        "SELECT ?t { ?s :t ?t FILTER(LANG(?t) NOT IN ('en', '') || REGEX(?t, '^z', 'i')) }",
        "SELECT ?s { ?s :p ?o FILTER NOT EXISTS { ?o :p ?any } }",
        "SELECT DISTINCT ?s { { SELECT ?s { ?s :p ?o } } VALUES ?s { :b :z } }",
    ],
)
def test_a_query_keeps_its_meaning(query):
    written = Writer().query(tree.authored(parsed(query, PREFIXES).select))
    assert answer(written) == answer(query) != []


@pytest.mark.parametrize(
    "query",
    ["SELECT * FROM :g { ?s ?p ?o }", "SELECT * { SERVICE :x { ?s ?p ?o } }", "DESCRIBE :a"],
)
def test_a_query_that_reaches_out_is_refused(query):
    with pytest.raises(ForbiddenError):
        parsed(query, PREFIXES)
