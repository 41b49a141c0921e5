"""Reads SHACL validation reports, keur's and others', into rows that can be compared."""

from collections import Counter

import pyshacl
import pytest
import rdflib
from pyoxigraph import BlankNode, NamedNode, RdfFormat, parse

from keur.rdf import SH
from tests.support import exported
from tests.syntaxes import as_n_triples


class Graph:
    """Not a store, which would rewrite the literals."""

    def __init__(self, triples):
        self.statements = {}
        for each in triples:
            own = self.statements.setdefault(each.subject, {})
            own.setdefault(each.predicate.value, []).append(each.object)

    def all(self, subject, name):
        return self.statements.get(subject, {}).get(name, [])

    def one(self, subject, name):
        return next(iter(self.all(subject, name)), None)

    def path(self, node):
        if not isinstance(node, BlankNode):
            return str(node or "")
        own = self.statements[node]
        return str(sorted((name, self.path(values[0])) for name, values in own.items()))

    def results(self, report=None):
        reports = [report] if report else self.statements
        return [result for each in reports for result in self.all(each, SH + "result")]


def report(content):
    return Graph(parse(content, RdfFormat.TURTLE))


def shown(term):
    return "_:" if isinstance(term, BlankNode) else str(term or "")


def in_full(graph, node=None):
    """What the W3C test suite compares."""
    names = ["focusNode", "value", "resultSeverity", "sourceConstraintComponent", "sourceShape"]
    return Counter(
        (
            *(shown(graph.one(each, SH + name)) for name in names),
            graph.path(graph.one(each, SH + "resultPath")),
        )
        for each in graph.results(node)
    )


def in_short(graph):
    """Focus, path, component and severity."""
    rows = Counter()
    for each in graph.results():
        path = graph.one(each, SH + "resultPath")
        names = ("sourceConstraintComponent", "resultSeverity")
        rows[
            shown(graph.one(each, SH + "focusNode")),
            shown(path) if isinstance(path, NamedNode | None) else "complex",
            *(graph.one(each, SH + name).value.removeprefix(SH) for name in names),
        ] += 1
    return rows


def assert_same_as_pyshacl(checked, triples, profile):
    assert [each.text() for each in checked.problems] == []
    with pytest.MonkeyPatch.context() as patch:
        # Or else rdflib, too, rewrites literals.
        patch.setattr(rdflib, "NORMALIZE_LITERALS", False)
        data, shapes = (rdflib.Graph().parse(each) for each in (as_n_triples(triples), profile))
        _, theirs, _ = pyshacl.validate(data, shacl_graph=shapes, advanced=True)
    ours = in_short(report(exported(checked, "shacl")))
    expected = in_short(report(theirs.serialize(format="nt")))
    assert ours == expected, f"Extra: {ours - expected}. Lacking: {expected - ours}."
