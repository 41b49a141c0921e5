"""Reads SHACL validation reports, keur's and others', into rows that can be compared."""

from collections import Counter

from pyoxigraph import BlankNode, NamedNode, RdfFormat, parse

from keur.rdf import SH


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
