"""Finds where a page of a catalogue says that its sequel is: by Hydra, SRU or OAI-PMH."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import unescape
from pathlib import Path
from urllib.parse import parse_qsl, quote, urlencode, urljoin, urlsplit

from keur.files import load, text
from keur.files.gather import Document, Gatherer
from keur.system.disk import temporary_folder

HYDRA_NEXT = tuple(
    f"{scheme}://www.w3.org/ns/hydra/core#{name}"
    for scheme in ("http", "https")
    for name in ("next", "nextPage")
)


def _element(name: str) -> re.Pattern[bytes]:
    return re.compile(rf"<(?:[\w.-]+:)?{name}(?:\s[^>]*)?(?<!/)>\s*([^<\s][^<]*?)\s*<".encode())


_TOKEN, _NEXT_POSITION, _POSITION = map(
    _element, ("resumptionToken", "nextRecordPosition", "recordPosition")
)
_TOKEN_ASKED = re.compile(rb"""\sresumptionToken\s*=\s*["']([^"']*)""")
_TOTAL = _element("numberOfRecords")


def next_addresses(file: Path, address: str, contexts: Mapping[str, Path]) -> list[str]:
    """Where the page that was fetched from an address says that the catalogue goes on."""
    found = []
    with temporary_folder() as scratch:
        gatherer = Gatherer(scratch)
        gatherer.gather([file])
        for document in gatherer.documents:
            if document.syntax == "envelope":
                found += [_with_start(address, each) for each in _next_positions(document)]
            elif text.contains(document.path, b"hydra"):
                quads = load.quads(replace(document, address=address), contexts)
                pointers = (each.object for each in quads if each.predicate.value in HYDRA_NEXT)
                found += [urljoin(address, load.term_of(each).text) for each in pointers]
    return list(dict.fromkeys(found))


def unread_envelopes(documents: Sequence[Document]) -> list[str]:
    """The sequels that saved OAI-PMH or SRU pages announce, and that are not among them."""
    pages = [each for each in documents if each.syntax == "envelope"]

    def in_all(pattern: re.Pattern[bytes]) -> list[str]:
        return [found for page in pages for found in _all(pattern, page)]

    tokens, asked = in_all(_TOKEN), set(in_all(_TOKEN_ASKED))
    if not asked and len(tokens) < len(pages):
        # The pages do not say which token they answer, but one of them is the last.
        tokens = []
    starts = {each for page in pages for each in _next_positions(page)} - set(in_all(_POSITION))
    return [
        *(f"resumptionToken={each}" for each in tokens if each not in asked),
        *(f"startRecord={each}" for each in sorted(starts)),
    ]


def _next_positions(page: Document) -> list[str]:
    """Some servers give 0, or the position after the last record, on their last page."""
    total = max((int(each) for each in _all(_TOTAL, page) if each.isdecimal()), default=math.inf)
    return [
        each for each in _all(_NEXT_POSITION, page) if each.isdecimal() and 0 < int(each) <= total
    ]


def _all(pattern: re.Pattern[bytes], document: Document) -> list[str]:
    found = (
        each for chunk in text.chunks_of_lines(document.path) for each in pattern.findall(chunk)
    )
    return [unescape(each.decode(errors="replace")) for each in found]


def _with_start(address: str, position: str) -> str:
    parts = urlsplit(address)
    parameters = dict(parse_qsl(parts.query, keep_blank_values=True)) | {"startRecord": position}
    return parts._replace(query=urlencode(parameters, quote_via=quote)).geturl()
