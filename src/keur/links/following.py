"""Follows a link's redirects to its document, and tells a move from a mere change of address."""

import re
from typing import NamedTuple

import httpx

from keur.links.documents import LinkedDocument, bytes_to_read, read_document
from keur.links.visiting import UnansweredError, Visitor
from keur.vocabulary import marks

_MOST_REDIRECTS = 10
_FOR_GOOD, _GONE = (301, 308), (404, 410)
FILE_ENDING = re.compile(
    r"(\.(skos|madsrdf|marcxml))?\.(html?|xhtml|rdf|xml|ttl|nt|n3|json|jsonld)$"
)


class Arrival(NamedTuple):
    """Where the redirects from an address ended."""

    status: int
    identifier: str
    """The one that it was redirected to for good, or else its own."""
    document: LinkedDocument | None = None

    @property
    def is_gone(self) -> bool:
        return self.status in _GONE


class Follower:
    """For one thread. It raises `UnansweredError` if the site leaves a link unknown."""

    def __init__(self, prefix: str, visitor: Visitor) -> None:
        self._prefix, self._visitor = prefix, visitor
        self._last_read: dict[str, LinkedDocument | None] = {}
        """Many terms of a vocabulary lead to one document, which is then fetched once."""

    def forget(self) -> None:
        self._last_read = {}

    def arrival(self, link: str) -> Arrival:
        try:
            return self._followed(link)
        except (httpx.InvalidURL, UnicodeError):
            raise UnansweredError("links.malformed") from None

    def _followed(self, link: str) -> Arrival:
        url, identifier, is_for_good = httpx.URL(link), link, True
        for _ in range(_MOST_REDIRECTS):
            is_wikibase = any(each in url.path for each in marks.DOCUMENTS)
            if (
                is_wikibase
                and "." not in url.path.rpartition("/")[2]
                and not self._visitor.may_visit(url)
            ):
                url = url.copy_with(path=f"{url.path}.ttl")
            address = str(url.copy_with(fragment=None))
            if address in self._last_read:
                return Arrival(200, identifier, self._last_read[address])
            response, body = self._visitor.visit(url, bytes_to_read)
            status = response.status_code
            if response.is_success:
                document = read_document(response, body, address)
                if is_wikibase and document and document.is_cut:
                    document = document._replace(fault=None)
                if not document and self._is_front_page(url) and _bare(address) != _bare(link):
                    raise UnansweredError("links.front_page")
                self._last_read = {address: document}
                return Arrival(status, identifier, document)
            if status in _GONE:
                return Arrival(status, identifier)
            if not response.has_redirect_location:
                raise UnansweredError("links.status", status=str(status))
            url = url.join(response.headers["Location"])
            # After a 303 or a temporary redirect, all that follows is about a document.
            is_for_good = is_for_good and status in _FOR_GOOD
            if is_for_good:
                identifier = self._identifier_at(str(url), identifier)
        raise UnansweredError("links.redirects")

    def _is_front_page(self, url: httpx.URL) -> bool:
        """Many sites send a visitor there in place of a 404."""
        return not url.query and (url.path == "/" or _bare(str(url)) == _bare(self._prefix))

    def _identifier_at(self, target: str, current: str) -> str:
        """The other identifier under the prefix that an address stands for, or else the current
        one.
        """
        old, new, stem = _bare(current), _bare(target), self._prefix.partition("://")[2]
        is_same = new == old or new.startswith((f"{old}/", f"{old}?"))
        if is_same or not new.startswith(stem) or new == stem.rstrip("/"):
            return current
        # The successor is written as the data writes its links.
        return self._prefix + new.removeprefix(stem) + _ending(current)


def _bare(address: str) -> str:
    """Without what a redirect may change while the identifier stays: scheme, slash and file
    ending.
    """
    rest = str(httpx.URL(address)).partition("://")[2].partition("#")[0]
    return FILE_ENDING.sub("", rest.rstrip("/"))


def _ending(address: str) -> str:
    document, mark, fragment = address.partition("#")
    ending = FILE_ENDING.search(document) or re.search("/$", document)
    return (ending[0] if ending else "") + mark + fragment
