"""Reads the RDF that a link's address answers with."""

from typing import NamedTuple

import httpx

from keur.errors import KeurError
from keur.files import load
from keur.files.formats import syntax_of
from keur.files.gather import Document
from keur.files.text import as_plain_utf8, opening
from keur.messages import Message, message
from keur.rdf import Triple
from keur.stores.http import media_type
from keur.system.disk import temporary_folder

LARGEST_DOCUMENT = 2_000_000
_SUFFIX_BY_MEDIA_TYPE = {
    "text/turtle": ".ttl",
    "application/x-turtle": ".ttl",
    "text/n3": ".ttl",
    "application/n-triples": ".nt",
    "application/n-quads": ".nq",
    "application/trig": ".trig",
    "application/rdf+xml": ".rdf",
    "application/ld+json": ".jsonld",
}
_MAY_BE_RDF = (
    "text/plain",
    "text/xml",
    "application/xml",
    "application/json",
    "application/octet-stream",
)


class LinkedDocument(NamedTuple):
    statements: list[Triple]
    fault: Message | None = None
    """Why these are not all of its statements."""
    is_cut: bool = False


def bytes_to_read(response: httpx.Response) -> int:
    """A web page or an image is not fetched. One byte more tells that a document goes on."""
    is_wanted = response.is_success and media_type(response) in (
        *_SUFFIX_BY_MEDIA_TYPE,
        *_MAY_BE_RDF,
    )
    return LARGEST_DOCUMENT + 1 if is_wanted else 0


def read_document(response: httpx.Response, body: bytes, address: str) -> LinkedDocument | None:
    """None if the answer is no RDF. It goes the way of any file, so the same limits hold."""
    if not body.strip():
        return None
    statements: list[Triple] = []
    fault, is_cut = None, len(body) > LARGEST_DOCUMENT
    with temporary_folder() as scratch:
        file = scratch / "answer"
        file.write_bytes(body[: body.rfind(b"\n") + 1] if is_cut else body)
        try:
            suffix = _SUFFIX_BY_MEDIA_TYPE.get(media_type(response), "")
            syntax = syntax_of(suffix, opening(file, address))
            if syntax in (None, "cordata", "envelope"):
                return None
            plain = as_plain_utf8(file, address, scratch / "plain")
            document = Document(address, plain, syntax, "", address)
            for subject, name, value, _ in load.quads(document, {}):
                statements.append((load.term_of(subject), name.value, load.term_of(value)))
        except KeurError:
            fault = message("links.bad_rdf")
    if is_cut:
        fault = message("links.too_large", limit=LARGEST_DOCUMENT // 10**6)
    return LinkedDocument(statements, fault, is_cut)
