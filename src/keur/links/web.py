"""Asks about links on the web, and believes that one is dead only while its site is seen to work.

A site that is down often answers 404 to everything. So a dead link waits for a later link that the
site does know. If none follows, keur asks again about one that the site knew before. So it is with
a mere web page from a site that has given RDF, since that may be a notice of maintenance.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from keur.errors import KeurError
from keur.links.asking import Asker
from keur.links.authority import DESCRIBED, ONLY_A_PAGE, Answer
from keur.links.memory import LinkMemory
from keur.links.visiting import UnansweredError, Visitor
from keur.messages import Message, message
from keur.stores.network import Network, host_of
from keur.system.threads import in_parallel

_HOSTS_AT_ONCE = 8
_WITNESSES = (Answer("sound"), Answer("moved"), Answer("dead", "undescribed"))
"""The kinds of answer that a site gives only while it works."""
_MOST_WITNESSES = 3
_ODD_STREAK = 3
"""So many dead links in a row may be a short outage, and are asked about once more."""
_FAULTS_OF_THE_SITE = ("links.unreachable", "links.timeout", "links.status")


class LinksOnTheWeb:
    def __init__(
        self, prefix: str, network: Network, memory: Path, on_progress: Callable[[int], None]
    ) -> None:
        self._prefix, self._on_progress = prefix, on_progress
        self._visitor, self._memory = Visitor(prefix, network), LinkMemory(memory, prefix)

    def close(self) -> None:
        self._visitor.close()
        self._memory.close()

    def answers(self, links: Sequence[str]) -> dict[str, Answer]:
        """Raises `KeurError` if the site does not show that it is there."""
        by_host = defaultdict(list)
        for link in links:
            by_host[host_of(link)].append(link)
        sites = [
            site for _, site in in_parallel(self._visit, list(by_host.values()), _HOSTS_AT_ONCE)
        ]
        if all(doubts := [site.doubt for site in sites]):
            raise KeurError.of([next(filter(None, doubts))])
        return {link: answer for site in sites for link, answer in site.answers.items()}

    def _visit(self, links: list[str]) -> "_Site":
        site = _Site(host_of(links[0]), Asker(self._prefix, self._visitor), self._memory)
        for link in links:
            site.ask(link)
            self._on_progress(1)
        site.finish()
        return site


class _Site:
    """One run's questions to one host."""

    def __init__(self, host: str, asker: Asker, memory: LinkMemory) -> None:
        self._host, self._asker, self._memory = host, asker, memory
        self.answers: dict[str, Answer] = {}
        self.doubt: Message | None = None
        """Why it is not certain that the site works."""
        self._unproven: list[str] = []
        """The links since it last showed that, whose answers a site that is down could give."""
        self._was_there = False
        self._gives_rdf = bool(memory.latest(host, DESCRIBED, 1))
        self._failure: Message | None = None

    def ask(self, link: str) -> None:
        last, is_due = self._memory.last(link)
        if last and not is_due:
            self.answers[link] = last
        elif (answer := self._fresh(link)) and self._is_proof(answer):
            self._memory.keep(link, answer)
            self._was_there = True
            self._gives_rdf |= answer == DESCRIBED
            self._confirm()
        elif answer:
            self._unproven.append(link)

    def finish(self) -> None:
        if not self._unproven and (self._was_there or not self._failure):
            return
        kinds = [DESCRIBED] if self._gives_rdf else _WITNESSES
        known = [
            e for kind in kinds for e in self._memory.latest(self._host, kind, _MOST_WITNESSES)
        ]
        if any(self._asker.is_there(each, self._gives_rdf) for each in known[:_MOST_WITNESSES]):
            self._confirm()
        elif self._unproven:
            first = self._unproven[0]
            key = "links.only_pages" if self.answers[first] == ONLY_A_PAGE else "links.wrong_site"
            self.doubt = message(key, count=len(self._unproven), ours=first)
            self.answers |= dict.fromkeys(self._unproven, Answer("unknown", cause=self.doubt))
        else:
            self.doubt = self._failure

    def _is_proof(self, answer: Answer) -> bool:
        """A site's list of records is proof, also if the link is not in it."""
        if answer == ONLY_A_PAGE:
            return not self._gives_rdf
        return (answer.state, answer.reason) != ("dead", "status")

    def _fresh(self, link: str) -> Answer | None:
        try:
            self.answers[link] = self._asker.answer(link)
        except UnansweredError as error:
            if error.message.key in _FAULTS_OF_THE_SITE:
                self._failure = error.message
            # A dead link that does not answer today has not been mended.
            unknown = Answer("unknown", cause=error.message)
            self.answers[link] = self._memory.last(link)[0] or unknown
            return None
        return self.answers[link]

    def _confirm(self) -> None:
        links, self._unproven = self._unproven, []
        for link in links:
            is_odd = len(links) >= _ODD_STREAK and self.answers[link].state == "dead"
            if answer := self._fresh(link) if is_odd else self.answers[link]:
                self._memory.keep(link, answer)
