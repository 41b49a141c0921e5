"""What differs from store to store. keur asks a store what it is; no option names it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from keur.rdf import iri
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import Graph, Pattern

_TOO_COSTLY = re.compile(
    "|".join(
        [
            r"timed? ?-?out",  # Fuseki, Blazegraph, QLever and Virtuoso
            r"query (was )?(cancell?ed|interrupted)",  # Fuseki in mid-answer, Oxigraph
            r"took too long|QueryInterrupted",  # RDF4J and GraphDB
            r"estimated execution time|S1T00",  # Virtuoso, before it starts
            r"time limit|OutOfMemory|memory ?limit|tried to allocate",
            r"too (large|long|big|expensive|costly|complex|many (rows|results))",
        ]
    ),
    re.IGNORECASE,
)
_VIRTUOSO_GRAPHS = (
    "http://www.openlinksw.com/schemas/virtrdf#",
    "http://www.w3.org/ns/ldp#",
    "http://www.w3.org/2002/07/owl#",
    "http://localhost:8890/sparql",
    "http://localhost:8890/DAV/",
    "urn:activitystreams-owl:map",
    "urn:core:services:sparql",
)


@dataclass(frozen=True)
class Dialect:
    preamble: str = ""
    """Stands before each query that sees the whole store."""
    parameters: dict[str, str] = field(default_factory=dict)
    keeps_durations: bool = True
    has_union_by_default: bool = False


STANDARD = Dialect()
# It keeps its own settings among the data, and durations as numbers.
VIRTUOSO = Dialect(
    "".join(f"DEFINE input:default-graph-exclude <{each}>\n" for each in _VIRTUOSO_GRAPHS),
    keeps_durations=False,
    has_union_by_default=True,
)
# It and GraphDB would infer the very classes that a range check tests.
RDF4J = Dialect(parameters={"infer": "false"})


def by_address(url: str) -> Dialect:
    return RDF4J if "/repositories/" in url else STANDARD


def is_virtuoso(matches: Callable[[Pattern], bool]) -> bool:
    return matches(Graph(iri(_VIRTUOSO_GRAPHS[0]), STATEMENT))


def says_too_costly(status: int, words: str) -> bool:
    return status in (408, 413, 414, 431, 504) or bool(_TOO_COSTLY.search(words))


def is_label_of_one_answer(label: str) -> bool:
    """Stores that name blank nodes anew in each answer count from 0. Blazegraph's `t1` lasts."""
    return bool(re.fullmatch(r"(b|r|bn|blank|bnode|genid)?[-_]?\d{1,4}", label))
