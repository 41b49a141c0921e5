"""What to call a value in a finding: what kind of thing it is, and a blank node's label."""

import textwrap

from keur.constraints.base import Graph
from keur.constraints.requirement import Namer
from keur.messages import Message, message
from keur.rdf import RDF, RDFS, SKOS, TYPE, Term, iri, local_name
from keur.rdf.datatypes import DIR_LANG_STRING, datatype_of
from keur.sparql import paths

LABEL_PROPERTIES = (
    RDFS + "label",
    SKOS + "prefLabel",
    "http://purl.org/dc/terms/title",
    "http://purl.org/dc/elements/1.1/title",
    "https://schema.org/name",
    "http://schema.org/name",
    "http://xmlns.com/foaf/0.1/name",
    "http://www.w3.org/2006/vcard/ns#fn",
    "http://id.loc.gov/ontologies/bibframe/mainTitle",
    "http://rdaregistry.info/Elements/n/P80068",
    RDF + "value",
)
_LABELS, _TYPES = tuple(map(paths.link, LABEL_PROPERTIES)), paths.link(TYPE)
_LONGEST_LABEL = 80


def kind_in_words(value: Term, name: Namer) -> Message:
    """Such as "text with the language tag en"."""
    if value.kind != "literal":
        return message("found.iri" if value.kind == "iri" else "found.blank")
    if datatype_of(value) == DIR_LANG_STRING:
        return message("found.directed", tag=value.language)
    if value.language:
        return message("found.tagged", tag=value.language)
    if value.datatype:
        return message("found.typed", datatype=name(iri(value.datatype)))
    return message("found.plain")


def classes_of(node: Term, graph: Graph) -> list[str]:
    return sorted(each.text for each in graph.values(node, _TYPES) if each.kind == "iri")


def name_of(node: Term, graph: Graph) -> str:
    """How one record's finding names another."""
    return graph.shown(node) if node.kind == "blank" else node.text


def blank_node_text(node: Term, graph: Graph) -> str:
    """A blank node has no name of its own, so it is shown by its label or class, in brackets."""
    for link in _LABELS:
        texts = (each.text.strip() for each in graph.values(node, link) if each.kind == "literal")
        if label := min(filter(None, texts), default=""):
            return f"[{textwrap.shorten(label, _LONGEST_LABEL, placeholder='…')}]"
    return f"[{', '.join(map(local_name, classes_of(node, graph)))}]"
