"""Telling a document's syntax from its content, and from its name where content cannot tell."""

import re
from typing import Literal
from xml.parsers import expat

Syntax = Literal["turtle", "trig", "nquads", "xml", "envelope", "jsonld", "cordata"]

SYNTAX_BY_SUFFIX: dict[str, Syntax] = {
    ".ttl": "turtle",
    ".turtle": "turtle",
    ".nt": "nquads",
    ".nq": "nquads",
    ".nquads": "nquads",
    ".trig": "trig",
    ".n3": "turtle",
    ".rdf": "xml",
    ".rdfs": "xml",
    ".owl": "xml",
    ".jsonld": "jsonld",
    ".jsonl": "cordata",
    ".ndjson": "cordata",
}

_SURELY_WHOLE = 16_000
"""An opening of fewer characters is all of its file, in any encoding."""
_ENVELOPES = ("OAI-PMH", "searchRetrieveResponse")
# These may declare RDF's namespace too.
_NO_DATA = ("html", "svg", "stylesheet", "transform", "schema", "xmpmeta")
_COMMENTS = r"(?:\s|#[^\n]*+)*+"
_NODE = r"(?:<[^<>\s]*>|_:\S+)"
_LITERAL = r'"(?:[^"\\\n]|\\.)*"\S*'
_QUAD = re.compile(rf"^{_NODE}\s+<\S*>\s+(?:{_NODE}|{_LITERAL})\s+{_NODE}\s*\.\s*$", re.M)
_STATEMENT = re.compile(rf"{_COMMENTS}(?:{_NODE}|\[)\s*(?:<[^<>\s]*:[^<>\s]*>\s|a\s|\{{)")
_DIRECTIVE = re.compile(rf"{_COMMENTS}(?:@?prefix\s+\S*:\s*<|@?base\s*<|graph\s*<)", re.I)
_XML = re.compile(r"\s*(?:<\?xml|<!|<OAI-PMH|<[\w.:-]+\s+[\w:.-]+\s*=)")
_RDF_NAMESPACE = re.compile(r"""["']http://www\.w3\.org/1999/02/22-rdf-syntax-ns#["']""")
_XML_ROOT = re.compile(r"<(?![?!])([\w.:-]+)([^>]*)>")
_JSON = re.compile(r"""\s*(?:\[\s*)?\{\s*["}]""")
_JSON_LD = re.compile(r'"@(?:context|id|graph|type)"\s*:')
_CORDATA = re.compile(
    r'"type"\s*:\s*"(?:Work|Expression|Manifestation)"|"(?:expressionType|workTypes|expressions)"\s*:'
)


def syntax_of(suffix: str, opening: str) -> Syntax | None:
    """The syntax of a document that starts with `opening`, or None if it is not catalogue data."""
    by_name = SYNTAX_BY_SUFFIX.get(suffix)
    if _JSON.match(opening):
        if _JSON_LD.search(opening):
            return "jsonld"
        return "cordata" if _CORDATA.search(opening) else by_name
    if _XML.match(opening):
        root = _XML_ROOT.search(re.sub(r"<!--.*?-->", "", opening, flags=re.S))
        if root is None:
            return "xml" if by_name else None
        name = root[1].rpartition(":")[2]
        if name in _ENVELOPES or name in _NO_DATA:
            return "envelope" if name in _ENVELOPES else None
        is_rdf = root[1].endswith("RDF") or _RDF_NAMESPACE.search(root[2])
        return "xml" if is_rdf else None
    # TriG reads Turtle and N-Triples too.
    if _DIRECTIVE.match(opening):
        return by_name if by_name in ("turtle", "trig") else "trig"
    if by_name in ("turtle", "trig", "nquads"):
        return by_name
    if _STATEMENT.match(opening):
        return "nquads" if _QUAD.search(opening) else "trig"
    return by_name


def syntax_of_damaged(suffix: str, opening: str) -> Syntax | None:
    """For a file that `syntax_of` does not know. It may be a record whose start is spoilt, as by a
    server's warning. Then it must be read, and fail, instead of being passed over as no data.
    """
    if suffix == ".json":
        return "jsonld" if '"@context"' in opening and opening.lstrip()[:1] not in "[{" else None
    if suffix != ".xml" or not opening.strip():
        return None
    try:
        is_whole_file = len(opening) < _SURELY_WHOLE
        expat.ParserCreate("utf-8").Parse(opening.lstrip("\ufeff").encode(), is_whole_file)
    except expat.ExpatError:
        return "xml"
    return None
