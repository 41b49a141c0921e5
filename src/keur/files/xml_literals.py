"""Takes out of an XML literal the namespaces that the RDF/XML parser has added to it."""

import re
from contextlib import suppress
from xml.etree import ElementTree

from pyoxigraph import Literal, Quad

from keur.rdf import RDF

_XML_LITERAL = RDF + "XMLLiteral"
_START_TAG = re.compile(r"""<[^\s<>/!?]+(?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))+""")
_ATTRIBUTE = re.compile(r"""\s+([^\s=<>]+)\s*=\s*(?:"[^"]*"|'[^']*')""")


def with_own_namespaces(quad: Quad) -> Quad:
    """The parser declares every namespace of the file on each element, some of them twice."""
    value = quad.object
    if type(value) is not Literal or value.datatype.value != _XML_LITERAL or RDF not in value.value:
        return quad
    content = _START_TAG.sub(_with_each_attribute_once, value.value)
    with suppress(ElementTree.ParseError):
        # Canonical XML, which RDF/XML prescribes here, declares only the namespaces that are used.
        whole = ElementTree.canonicalize(f"<all>{content}</all>", with_comments=True)
        content = whole.removeprefix("<all>").removesuffix("</all>")
    return Quad(
        quad.subject, quad.predicate, Literal(content, datatype=value.datatype), quad.graph_name
    )


def _with_each_attribute_once(tag: re.Match[str]) -> str:
    first: dict[str, str] = {}
    for each in _ATTRIBUTE.finditer(tag[0]):
        first.setdefault(each[1], each[0])
    return tag[0].split()[0] + "".join(first.values())
