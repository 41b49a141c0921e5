"""Asks one link's own address what it is, and reads the marks in the answer."""

from contextlib import suppress
from urllib.parse import unquote

from keur.links.authority import ONLY_A_PAGE, Answer
from keur.links.descriptions import LONGEST_CHAIN, Descriptions
from keur.links.documents import LinkedDocument
from keur.links.following import FILE_ENDING, Arrival, Follower
from keur.links.spelling import in_scheme_of, with_other_slash
from keur.links.visiting import UnansweredError, Visitor
from keur.messages import message
from keur.rdf import in_both_schemes, namespace


class Asker:
    """For one thread. Each method raises `UnansweredError` if the site leaves a link unknown."""

    def __init__(self, prefix: str, visitor: Visitor) -> None:
        self._prefix, self._follower = prefix, Follower(prefix, visitor)

    def is_there(self, link: str, with_rdf: bool) -> bool:
        """Whether the site knows the link at this very moment."""
        self._follower.forget()
        with suppress(UnansweredError):
            arrival = self._follower.arrival(in_scheme_of(self._prefix, link))
            return bool(arrival.document) if with_rdf else not arrival.is_gone
        return False

    def answer(self, link: str) -> Answer:
        address = in_scheme_of(self._prefix, link)
        arrival = self._follower.arrival(address)
        if not arrival.is_gone:
            return self._as_described(link, address, arrival)
        if other := with_other_slash(address):
            with suppress(UnansweredError):
                if not (second := self._follower.arrival(other)).is_gone:
                    return self._as_described(link, other, second)
        return Answer("dead", "status", cause=message("links.status", status=str(arrival.status)))

    def _as_described(self, link: str, address: str, arrival: Arrival) -> Answer:
        said, document = Descriptions(self._prefix), arrival.document
        said.read(document.statements if document else ())
        self._read_successors(said, [link, arrival.identifier])
        answer = said.answer(link)
        if answer.reason in ("replaced", "withdrawn"):
            return answer
        if arrival.identifier != address and answer.state != "sound":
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
                arrival = self._follower.arrival(in_scheme_of(self._prefix, successor))
                if arrival.document:
                    said.read(arrival.document.statements)
                elif not arrival.is_gone:
                    said.described.add(successor)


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
        own in (each, FILE_ENDING.sub("", each)) or each.startswith((f"{own}#", f"{own}/"))
        for each in names
    )
