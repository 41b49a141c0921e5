"""Reads the SPARQL that a profile's author wrote: constraints, components, targets and
functions.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from keur.constraints.base import Constraint
from keur.constraints.registry import READERS, component_of
from keur.constraints.sparql import SparqlConstraint
from keur.messages import Message, translated
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import OWL, SH, SUBCLASS, TYPE, Term, closure, iri, local_name
from keur.sparql import language_tags, tree
from keur.sparql.footprint import Function, of_query
from keur.sparql.parsing import THIS, ForbiddenError, ParsedQuery, parsed
from keur.sparql.paths import SELF, Path
from keur.sparql.prebinding import require_prebindable, with_constants
from keur.sparql.targets import Selected
from keur.sparql.writer import Writer


class Component(NamedTuple):
    """One constraint of a shape, with what the standard's report says about it."""

    name: str
    """The IRI of the constraint component."""
    constraint: Constraint
    source: Term | None = None
    """The value of `sh:sparql`, if it comes from one."""
    annotation: Term | None = None
    """A node with the constraint's own severity or message, which go before the shape's."""


class AuthoredQueries:
    def __init__(self, graph: ShapesGraph) -> None:
        self._graph = graph
        self.functions: dict[str, Function] = {}
        """The profile's functions that a query calls."""
        built_in = set(map(component_of, READERS))
        self._components = [
            node
            for node in graph.statements
            if graph.has_class(node, SH + "ConstraintComponent")
            and not node.text.startswith(SH)
            and node.text not in built_in
        ]

    def constraints(self, shape: Term, path: Path) -> Iterator[Component]:
        graph = self._graph
        for node in graph.take(shape, "sparql"):
            if not graph.is_deactivated(node) and (
                own := self._constraint(shape, path, [node], {})
            ):
                note = graph.annotation(shape, "sparql", node)
                yield Component(SH + "SPARQLConstraintComponent", own, node, note)
        for component in self._components:
            for given in self._arguments(component, shape):
                validator = self._validator(shape, path, component)
                if validator and (
                    own := self._constraint(shape, path, [validator, component], given)
                ):
                    yield Component(component.text, own)

    def targets(self, shape: Term, node: Term) -> Iterator[Selected]:
        """For one value of `sh:target`: its own query, or that of its target type."""
        graph = self._graph
        types = closure(graph.all(node, TYPE), lambda each: graph.all(each, SUBCLASS))
        with_query = next((each for each in (node, *types) if graph.one(each, "select")), None)
        if with_query is None:
            graph.report("unchecked", shape, "not_run", term="sh:target")
            return
        arguments = (
            list(self._arguments(with_query, node)) if graph.all(with_query, "parameter") else [{}]
        )
        query = self.query(shape, with_query, "SELECT")
        if query and (THIS not in query.select.columns or not arguments):
            graph.report("unchecked", shape, "bad_target")
        elif query:
            for given in arguments:
                yield Selected(Writer().query(with_constants(query.select, given)))

    def query(self, shape: Term, node: Term, form: str) -> ParsedQuery | None:
        """The node's query of this form. Without a usable one, the shape is reported."""
        query = self.read(shape, node, form)
        return query if query and self.has_functions(shape, query) else None

    def read(self, shape: Term, node: Term, form: str) -> ParsedQuery | None:
        """The same, also if it calls a function that the profile lacks."""
        graph = self._graph
        texts = graph.take(node, form.lower())
        if len(texts) != 1:
            graph.report("unchecked", shape, "no_query")
            return None
        try:
            query = parsed(texts[0].text, self._prefixes(node))
            if query.form != form:
                raise ForbiddenError(query.form)
            if tree.Var("shapesGraph") in tree.nodes(query.select):
                raise ForbiddenError("$shapesGraph")
        except ForbiddenError as error:
            graph.report("error", shape, "forbidden", term=str(error))
        except (ValueError, RecursionError) as error:
            graph.report("unchecked", shape, "bad_query", cause=str(error))
        else:
            return query._replace(select=language_tags.without_case(query.select))
        return None

    def has_functions(self, shape: Term, query: ParsedQuery) -> bool:
        called = sorted(of_query(query.select).functions)
        return all(self.has_function(shape, name) for name in called)

    def has_function(self, shape: Term, name: str) -> bool:
        """Reads a function on its first call. A store would take an unknown one for false."""
        graph, node = self._graph, iri(name)
        if name in self.functions:
            return True
        form = "ASK" if graph.one(node, "ask") else "SELECT"
        if not graph.one(node, form.lower()):
            graph.report("unchecked", shape, "unknown_function", term=graph.short(node))
            return False
        declared = {each: graph.one(each, "path") for each in graph.take(node, "parameter")}
        names = sorted(
            (graph.order([each]), local_name(path.text)) for each, path in declared.items() if path
        )
        parameters = tuple(tree.Var(each) for _, each in names)
        # The function may call itself, so it is known before its body is read.
        self.functions[name] = Function(parameters, tree.Select((), tree.NOTHING))
        if query := self.query(shape, node, form):
            self.functions[name] = Function(parameters, query.select)
        else:
            del self.functions[name]
        return query is not None

    def _validator(self, shape: Term, path: Path, component: Term) -> Term | None:
        graph = self._graph
        own_kind = "nodeValidator" if path == SELF else "propertyValidator"
        validators = [*graph.all(component, own_kind), *graph.all(component, "validator")]
        if not validators:
            # By the standard, a component without a fitting validator is ignored.
            graph.report("warning", shape, "no_validator", term=graph.short(component))
            return None
        # A validator in SPARQL goes before one in another language.
        return max(
            validators, key=lambda each: bool(graph.one(each, "select") or graph.one(each, "ask"))
        )

    def _arguments(self, declaring: Term, node: Term) -> Iterator[dict[str, Term]]:
        """Each combination of the values that a node gives the parameters that another declares."""
        graph, names = self._graph, []
        for parameter in graph.all(declaring, "parameter"):
            name = graph.one(parameter, "path")
            if name and graph.all(node, name.text):
                names.append(name.text)
            elif not graph.is_set(parameter, "optional"):
                return
        for values in product(*(graph.take(node, name) for name in names)) if names else ():
            yield dict(zip(map(local_name, names), values, strict=True))

    def _constraint(
        self, shape: Term, path: Path, sources: list[Term], given: dict[str, Term]
    ) -> SparqlConstraint | None:
        """`sources` are the node that has the query, and then its component if it is a
        validator.
        """
        graph, node = self._graph, sources[0]
        is_ask = len(sources) > 1 and graph.one(node, "ask") is not None
        query = self.query(shape, node, "ASK" if is_ask else "SELECT")
        if query is None:
            return None
        try:
            require_prebindable(
                query.select, ["this", "value", *given] if is_ask else ["this", *given]
            )
        except ForbiddenError as error:
            graph.report("error", shape, "forbidden", term=str(error))
            return None
        messages = next(
            filter(None, (graph.all(each, "message") for each in (*sources, shape))), []
        )
        return SparqlConstraint(
            with_constants(query.select, {**given, "currentShape": shape}),
            path,
            tuple((each.language, each.text) for each in messages),
            tuple(given.items()),
            self._title(shape, sources),
            graph.location(shape),
        )

    def _title(self, shape: Term, sources: list[Term]) -> str | Message:
        graph = self._graph
        texts = [
            *map(graph.labels, sources),
            *(graph.texts(each, "message") for each in (*sources, shape)),
        ]
        if words := next(filter(None, texts), None):
            plain = {
                language: re.sub(r"\{[?$]\w+\}", "…", each).rstrip(".")
                for language, each in words.items()
            }
            return translated(plain)
        named = (graph.short(each) for each in reversed(sources) if each.kind == "iri")
        return next(named, graph.location(shape).shape)

    def _prefixes(self, node: Term) -> dict[str, str]:
        graph, declared = self._graph, {}
        ontologies = closure(
            graph.all(node, "prefixes"), lambda each: graph.all(each, OWL + "imports")
        )
        for declaration in (
            each for ontology in ontologies for each in graph.all(ontology, "declare")
        ):
            prefix, stem = graph.one(declaration, "prefix"), graph.one(declaration, "namespace")
            if prefix and stem:
                declared[prefix.text] = stem.text
        return graph.prefixes | declared
