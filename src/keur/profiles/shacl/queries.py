"""SHACL-SPARQL: `sh:sparql`, and constraint components with a validator."""

from collections.abc import Iterator
from itertools import product

from keur.constraints.sparql import SparqlConstraint
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import OWL, SH, Term, closure, local_name
from keur.sparql import tree
from keur.sparql.parsing import ForbiddenError, parsed, with_constants
from keur.sparql.paths import SELF, Path

Found = tuple[str, SparqlConstraint, str, Term | None]
"""The component, the constraint, its basis, and the value of `sh:sparql`."""


class OwnQueries:
    def __init__(self, graph: ShapesGraph) -> None:
        self._graph = graph
        self._components = [
            node
            for node in list(graph.statements)
            if graph.has_class(node, SH + "ConstraintComponent") and not node.text.startswith(SH)
        ]
        for each in self._components:
            if not any(graph.one(each, f"{kind}alidator") for kind in ("v", "nodeV", "propertyV")):
                graph.report("warning", each, "no_validator")

    def of(self, shape: Term, path: Path) -> Iterator[Found]:
        graph = self._graph
        for node in graph.all(shape, "sparql"):
            if not graph.is_set(node, "deactivated") and (
                custom := self._custom(shape, path, [node], {})
            ):
                yield SH + "SPARQLConstraintComponent", custom, graph.digest(node), node
        for component in self._components:
            kind = "nodeValidator" if path == SELF else "propertyValidator"
            validators = [*graph.all(component, kind), *graph.all(component, "validator")]
            # A validator in SPARQL goes before one in another language.
            validators.sort(
                key=lambda each: not (graph.one(each, "select") or graph.one(each, "ask"))
            )
            for given in self._parameters(component, shape) if validators else ():
                if custom := self._custom(shape, path, [validators[0], component], given):
                    basis = " ".join(map(graph.digest, [component, *given.values()]))
                    yield component.text, custom, basis, None

    def _parameters(self, component: Term, shape: Term) -> Iterator[dict[str, Term]]:
        graph, given = self._graph, {}
        for parameter in graph.all(component, "parameter"):
            name = graph.one(parameter, "path")
            if name and (values := graph.all(shape, name.text)):
                given[local_name(name.text)] = values
            elif not graph.is_set(parameter, "optional"):
                return
        if given:
            yield from (dict(zip(given, each, strict=True)) for each in product(*given.values()))

    def _custom(
        self, shape: Term, path: Path, sources: list[Term], given: dict[str, Term]
    ) -> SparqlConstraint | None:
        graph, node = self._graph, sources[0]
        is_ask = bool(sources[1:] and graph.one(node, "ask"))
        if not (text := graph.one(node, "ask" if is_ask else "select")):
            graph.report("unchecked", shape, "no_query")
            return None
        try:
            query = parsed(text.text, self._prefixes(node), ["this", *given, *["value"] * is_ask])
            if tree.Var("shapesGraph") in tree.nodes(query) or is_ask == bool(query.selected):
                raise ForbiddenError(
                    "$shapesGraph" if is_ask != bool(query.selected) else "ASK / SELECT"
                )
        except ForbiddenError as error:
            graph.report("error", shape, "forbidden", term=str(error))
        except (ValueError, RecursionError) as error:
            graph.report("unchecked", shape, "bad_query", cause=str(error))
        else:
            messages = next(
                filter(None, (graph.all(each, "message") for each in (*sources, shape))), []
            )
            bound = with_constants(query, {**given, "currentShape": shape})
            return SparqlConstraint(
                bound, path, {each.language: each.text for each in messages}, given
            )
        return None

    def _prefixes(self, node: Term) -> dict[str, str]:
        graph = self._graph
        holders = closure(
            graph.all(node, "prefixes"), lambda each: graph.all(each, OWL + "imports")
        )
        pairs = (
            (graph.one(d, "prefix"), graph.one(d, "namespace"))
            for h in holders
            for d in graph.all(h, "declare")
        )
        return graph.prefixes | {
            prefix.text: stem.text for prefix, stem in pairs if prefix and stem
        }
