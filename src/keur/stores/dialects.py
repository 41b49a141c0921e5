"""What differs from store to store. keur asks a store what it is; no option names it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from keur.errors import QueryError
from keur.rdf import NIL, Term, iri, literal
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import (
    RECORD,
    TRUE,
    Bind,
    Filter,
    Form,
    Graph,
    GraphPattern,
    Node,
    Optional,
    Triple,
    Union,
    Values,
    Var,
    call,
    join,
    select_distinct,
    typed,
)
from keur.stores.protocol import TooCostlyError

_TOO_COSTLY = re.compile(
    "|".join(
        [
            r"timed? ?-?out",  # Fuseki, Blazegraph, QLever and Virtuoso
            r"query (was )?(cancell?ed|interrupted)",  # Fuseki in mid-answer, Oxigraph
            r"took too long|QueryInterrupted",  # RDF4J and GraphDB
            r"estimated execution time|S1T00",  # Virtuoso, before it starts
            r"TimeLimitExceeded|deadline exceeded",  # Neptune
            r"time limit|OutOfMemory|memory ?limit|tried to allocate",
            r"too (large|long|big|expensive|costly|complex|many (rows|results))",
        ]
    ),
    re.IGNORECASE,
)
_NO_GRAPHS = re.compile(r"\bgraphs?\b|quads|unsupported|not (supported|implemented)", re.IGNORECASE)
_VIRTUOSO_GRAPHS = (
    "http://www.openlinksw.com/schemas/virtrdf#",
    "http://www.w3.org/ns/ldp#",
    "http://www.w3.org/2002/07/owl#",
    "http://localhost:8890/sparql",
    "http://localhost:8890/DAV/",
    "urn:activitystreams-owl:map",
    "urn:core:services:sparql",
)
_HINT = "http://www.bigdata.com/queryHints#"


@dataclass(frozen=True)
class Dialect:
    preamble: str = ""
    """Stands before each query that sees the whole store."""
    parameters: dict[str, str] = field(default_factory=dict)
    keeps_durations: bool = True
    repeats_paths: bool = True
    """Whether it gives all the rows for a path with `*` or `+`."""
    has_union_by_default: bool = False
    has_default_graph: bool = True
    """Whether an update may leave out the graph."""
    may_stop_silently: bool = True
    """Whether it might answer a query that it stopped as if nothing more matched."""
    gives_booleans_as_digits: bool = False
    folds_numbers: bool = False
    """Whether it gives every integer as `xsd:int`, and every other number as `xsd:decimal`."""
    change: Callable[[Node | Term], GraphPattern | None] | None = None
    """Gives a part of a query another form with the same meaning."""


def _single_value_as_bind(node: Node | Term) -> GraphPattern | None:
    """RDF4J 4.3 fails on a VALUES of one term that completes a triple."""
    if isinstance(node, Values) and len(node.terms) == 1:
        return Union((Bind(node.terms[0], node.variable),))
    return None


def _without_shortcuts(node: Node | Term) -> GraphPattern | None:
    """For a lone triple, Blazegraph reads an index: it counts each graph, and ignores VALUES."""
    if isinstance(node, Triple) and isinstance(node.subject, Var):
        return join(node, Filter(call("BOUND", node.subject)))
    return None


def _values_after_the_count(node: Node | Term) -> GraphPattern | None:
    """On ten million triples, Virtuoso 7.2.5 joins these in an order that takes all of its memory.

    OPTIONAL settles the order, and means the same since each of these records has values.
    """
    if not (isinstance(node, Form) and node.name == "too_many"):
        return None
    places = dict(node.places)
    if isinstance(values := places["values"], Triple):
        places["values"] = Optional(values)
    return replace(node, places=tuple(places.items()))


STANDARD = Dialect()
FUSEKI = Dialect(may_stop_silently=False)
# It keeps its own settings among the data, and durations as numbers.
VIRTUOSO = Dialect(
    "".join(f"DEFINE input:default-graph-exclude <{each}>\n" for each in _VIRTUOSO_GRAPHS),
    keeps_durations=False,
    repeats_paths=False,
    gives_booleans_as_digits=True,
    has_default_graph=False,
    may_stop_silently=False,
    has_union_by_default=True,
    change=_values_after_the_count,
)
# It and GraphDB would infer the very classes that a range check tests.
RDF4J = Dialect(parameters={"infer": "false"}, change=_single_value_as_bind)
BLAZEGRAPH = Dialect(
    parameters={"includeInferred": "false"},
    has_union_by_default=True,
    may_stop_silently=False,
    change=_without_shortcuts,
)
QLEVER = Dialect(has_union_by_default=True, may_stop_silently=False, folds_numbers=True)


def by_address(url: str) -> Dialect:
    return RDF4J if "/repositories/" in url else STANDARD


def by_behaviour(matches: Callable[[GraphPattern], bool]) -> Dialect | None:
    # Only Blazegraph takes this for a hint, which matches without being in the data.
    hint = Triple(iri(_HINT + "Query"), iri(_HINT + "optimizer"), literal("Static"))
    if matches(join(Bind(TRUE, RECORD), hint)):
        return BLAZEGRAPH
    try:
        if matches(Graph(iri(_VIRTUOSO_GRAPHS[0]), STATEMENT)):
            return VIRTUOSO
    except QueryError as error:
        if not refuses_graphs(error):
            raise
    try:
        matches(select_distinct(RECORD, join(Values(RECORD, (iri(NIL),)), typed(RECORD, [NIL]))))
    except QueryError as error:
        if "rdf4j" not in error.message.text():
            raise
        return RDF4J
    return None


def refuses_graphs(error: QueryError) -> bool:
    """Whether a store without named graphs gave this error for a query with `GRAPH`.

    Any other failure must not pass for that, or the named graphs would go unchecked.
    """
    status, words = (str(error.message.parameters.get(each)) for each in ("status", "cause"))
    if isinstance(error, TooCostlyError):
        return False
    return status in ("400", "422", "501") or (status == "500" and bool(_NO_GRAPHS.search(words)))


def shorter_preamble(preamble: str, refusal: str) -> str:
    """Leaving out several graphs can overflow Virtuoso's planner. The first holds nearly all."""
    return preamble[: preamble.find("\n") + 1] if "SQ200" in refusal else ""


def says_too_costly(status: int, words: str) -> bool:
    return status in (408, 413, 414, 431, 504) or bool(_TOO_COSTLY.search(words))


def is_label_of_one_answer(label: str) -> bool:
    """Stores that name blank nodes anew in each answer count from 0. Blazegraph's `t1` lasts."""
    return bool(re.fullmatch(r"(b|r|bn|blank|bnode|genid)?[-_]?\d{1,4}", label))
