"""Asks one link's own address what it is, and reads the marks in the answer."""

import re
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote

import httpx

from keur.links.authority import ONLY_A_PAGE, Answer
from keur.links.descriptions import LONGEST_CHAIN, Descriptions
from keur.links.documents import LinkedDocument, bytes_to_read, read_document
from keur.links.spelling import in_both_schemes, in_scheme_of, with_other_slash
from keur.links.visiting import UnansweredError, Visitor
from keur.messages import message
from keur.rdf import namespace
from keur.vocabulary import marks

_MOST_REDIRECTS = 10
_FOR_GOOD, _GONE = (301, 308), (404, 410)
_FILE_ENDING = re.compile(
    r"(\.(skos|madsrdf|marcxml))?\.(html?|xhtml|rdf|xml|ttl|nt|n3|json|jsonld)$"
)


class _Arrival(NamedTuple):
    """Where the redirects from an address ended."""

    status: int
    identifier: str
    """The one that it was redirected to for good, or else its own."""
    document: LinkedDocument | None = None


class Asker:
    """For one thread. Each method raises `UnansweredError` if the site leaves a link unknown."""

    def __init__(self, prefix: str, visitor: Visitor) -> None:
        self._prefix, self._visitor = prefix, visitor
        self._last_read: dict[str, LinkedDocument | None] = {}
        """Many terms of a vocabulary lead to one document, which is then fetched once."""

    def is_there(self, link: str, with_rdf: bool) -> bool:
        """Whether the site knows the link at this very moment."""
        self._last_read = {}
        with suppress(UnansweredError):
            arrival = self._arrival(in_scheme_of(self._prefix, link))
            return bool(arrival.document) if with_rdf else arrival.status not in _GONE
        return False

    def answer(self, link: str) -> Answer:
        address = in_scheme_of(self._prefix, link)
        arrival = self._arrival(address)
        if arrival.status not in _GONE:
            return self._as_described(link, address, arrival)
        if other := with_other_slash(address):
            with suppress(UnansweredError):
                if (second := self._arrival(other)).status not in _GONE:
                    return self._as_described(link, other, second)
        return Answer("dead", "status", cause=message("links.status", status=str(arrival.status)))

    def _as_described(self, link: str, address: str, arrival: _Arrival) -> Answer:
        said, document = Descriptions(self._prefix), arrival.document
        said.read(document.statements if document else ())
        is_redirected = arrival.identifier != address
        self._read_successors(said, [link, arrival.identifier])
        answer = said.answer(link)
        if answer.reason in ("replaced", "withdrawn"):
            return answer
        if is_redirected:
            # The authority's records do not state this move, so it stays a guess.
            target = _record_of(arrival.identifier, said)
            return Answer("moved", "redirected", said.answer(target).successors or (target,))
        if document and document.fault:
            raise UnansweredError.of([document.fault])
        if answer.state != "dead":
            return answer
        if document and not _mentions(document, link):
            if _is_left_out(link, said):
                return answer
            raise UnansweredError("links.silent")
        if not document and "#" in link.rstrip("#"):
            raise UnansweredError("links.fragment")
        return ONLY_A_PAGE if address == link else Answer("moved", "respelled", (address,))

    def _read_successors(self, said: Descriptions, links: list[str]) -> None:
        """Only a successor's own document tells whether it has been replaced in its turn."""
        asked = set(links)
        while (waiting := said.own_successors(links) - asked) and len(asked) < LONGEST_CHAIN:
            asked.add(successor := min(waiting))
            with suppress(UnansweredError):
                arrival = self._arrival(in_scheme_of(self._prefix, successor))
                if arrival.document:
                    said.read(arrival.document.statements)
                elif arrival.status not in _GONE:
                    said.described.add(successor)

    def _arrival(self, link: str) -> _Arrival:
        try:
            return self._followed(link)
        except (httpx.InvalidURL, UnicodeError):
            raise UnansweredError("links.malformed") from None

    def _followed(self, link: str) -> _Arrival:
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
                return _Arrival(200, identifier, self._last_read[address])
            response, body = self._visitor.visit(url, bytes_to_read)
            status = response.status_code
            if response.is_success:
                document = read_document(response, body, address)
                if is_wikibase and document and document.is_cut:
                    document = document._replace(fault=None)
                if not document and self._is_front_page(url) and _bare(address) != _bare(link):
                    raise UnansweredError("links.front_page")
                self._last_read = {address: document}
                return _Arrival(status, identifier, document)
            if status in _GONE:
                return _Arrival(status, identifier)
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
    return _FILE_ENDING.sub("", rest.rstrip("/"))


def _ending(address: str) -> str:
    document, mark, fragment = address.partition("#")
    ending = _FILE_ENDING.search(document) or re.search("/$", document)
    return (ending[0] if ending else "") + mark + fragment


def _record_of(address: str, said: Descriptions) -> str:
    """A redirect may lead straight to a record's document, such as `record/about`."""
    own = (each for each in said.described if said.is_own(each) and not each.endswith("/"))
    above = (each for each in own if address.startswith(f"{each}/"))
    return address if said.spelling_of(address) else min(above, key=len, default=address)


def _is_left_out(link: str, said: Descriptions) -> bool:
    """Whether the document is the list that the link would be in.

    Other records beside it do not show that, since it may be the same thing under another name.
    """
    stems = in_both_schemes(namespace(link.rstrip("/")))
    has_others = any(each.startswith(stems) and each not in stems for each in said.described)
    return has_others and ("#" in link or said.spelling_of(stems[0]) is not None)


def _mentions(document: LinkedDocument, link: str) -> bool:
    """Also as `link#this`, `link/about` or `link.rdf`, and however its accents are escaped."""

    def plain(name: str) -> str:
        return unquote(name).partition("://")[2].rstrip("/#")

    own = plain(link)
    terms = {term for subject, _, value in document.statements for term in (subject, value)}
    names = (plain(each.text) for each in terms if each.kind == "iri")
    return any(
        own in (each, _FILE_ENDING.sub("", each)) or each.startswith((f"{own}#", f"{own}/"))
        for each in names
    )
