"""Asks each link's own address whether it still leads somewhere."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import httpx

from keur.errors import KeurError
from keur.links.authority import SOUND, Answer
from keur.links.memory import LinkMemory
from keur.links.visiting import UnansweredError, Visitor
from keur.messages import Message, message
from keur.stores.network import Network, host_of
from keur.system.threads import in_parallel

_MOST_REDIRECTS = 10
_HOSTS_AT_ONCE = 8
_FOR_GOOD = (301, 308)
_FILE_ENDING = re.compile(
    r"(\.(skos|madsrdf|marcxml))?\.(html?|xhtml|rdf|xml|ttl|nt|n3|json|jsonld)$"
)


class LinksOnTheWeb:
    def __init__(
        self, prefix: str, network: Network, memory: Path, on_progress: Callable[[int], None]
    ) -> None:
        self._prefix, self._on_progress = prefix, on_progress
        self._visitor, self._memory = Visitor(prefix, network), LinkMemory(memory, prefix)
        self._failure: Message | None = None

    def close(self) -> None:
        self._visitor.close()
        self._memory.close()

    def answers(self, links: Sequence[str]) -> dict[str, Answer]:
        """Raises `KeurError` if links were due and the site gave no answer of any kind."""
        by_host = defaultdict(list)
        for link in links:
            by_host[host_of(link)].append(link)
        found: dict[str, Answer] = {}
        for _, answers in in_parallel(
            self._answers_of_host, list(by_host.values()), _HOSTS_AT_ONCE
        ):
            found |= answers
        if self._failure and not self._visitor.has_been_answered:
            raise KeurError.of([self._failure])
        return found

    def _answers_of_host(self, links: list[str]) -> dict[str, Answer]:
        found = {}
        for link in links:
            found[link] = self._answer(link)
            self._on_progress(1)
        return found

    def _answer(self, link: str) -> Answer:
        last, is_due = self._memory.last(link)
        if last and not is_due:
            return last
        try:
            answer = self._followed(link)
        except UnansweredError as error:
            if error.message.key in ("links.unreachable", "links.timeout"):
                self._failure = error.message
            # A dead link that does not answer today has not been mended.
            return last or Answer("unknown", cause=error.message)
        except (httpx.InvalidURL, UnicodeError):
            return Answer("unknown", cause=message("links.malformed"))
        self._memory.keep(link, answer)
        return answer

    def _followed(self, link: str) -> Answer:
        url, identifier, is_for_good = httpx.URL(link), link, True
        for _ in range(_MOST_REDIRECTS):
            response = self._visitor.visit(url)
            status = response.status_code
            if response.is_success:
                return SOUND if identifier == link else Answer("moved", "redirected", (identifier,))
            if status in (404, 410):
                return Answer("dead", "status", cause=message("links.status", status=str(status)))
            if not response.has_redirect_location:
                raise UnansweredError("links.status", status=str(status))
            url = url.join(response.headers["Location"])
            # After a 303 or a temporary redirect, all that follows is about a document.
            is_for_good = is_for_good and status in _FOR_GOOD
            if is_for_good:
                identifier = self._identifier_at(str(url), identifier)
        raise UnansweredError("links.redirects")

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
