"""What to call a value in a finding: what kind of thing it is, and a blank node's label."""

import textwrap

from keur.catalogue.scope import Scope
from keur.catalogue.session import Namer, Session
from keur.messages import Message, message
from keur.rdf import RDF, RDFS, SKOS, TYPE, Term, iri, local_name
from keur.sparql import paths, tree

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
_LONGEST_LABEL = 80


def kind_in_words(value: Term, name: Namer) -> Message:
    """Such as "text with the language tag en"."""
    if value.kind != "literal":
        return message("found.iri" if value.kind == "iri" else "found.blank")
    if value.language:
        return message("found.tagged", tag=value.language)
    if value.datatype:
        return message("found.typed", datatype=name(iri(value.datatype)))
    return message("found.plain")


def classes_of(node: Term, scope: Scope) -> list[str]:
    stated = scope.values(scope.session.narrowed(paths.link(TYPE)), node)
    return sorted(each.text for each in stated if each.kind == "iri")


def is_undescribed(node: Term, scope: Scope) -> bool:
    """Among all nodes this would take a query on the whole catalogue, so there it is never said."""
    if scope.targets is None or scope.session.vocabulary.about(node):
        return False
    return node not in scope.described()


def blank_node_text(node: Term, session: Session) -> str:
    """A blank node has no name of its own, so it is shown by its label or class, in brackets."""
    blanks = Scope.of(session, None, tree.Filter(tree.call("isBlank", tree.RECORD)))
    for name in session.survey.used(LABEL_PROPERTIES):
        texts = [
            each.text.strip()
            for each in blanks.values(paths.link(name), node)
            if each.kind == "literal"
        ]
        if any(texts):
            return (
                f"[{textwrap.shorten(min(filter(None, texts)), _LONGEST_LABEL, placeholder='…')}]"
            )
    return f"[{', '.join(map(local_name, classes_of(node, blanks)))}]"
