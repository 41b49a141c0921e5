"""Collects the links that a profile's elements hold, asks about each once, and adds their rules."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from keur.constraints.links import CHECK_BY_STATE, LiveLink
from keur.errors import KeurError
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.links.authority import SOUND, Answer, Authority, LinkCounts
from keur.links.records import AuthorityRecords
from keur.messages import Message, message, some
from keur.profiles.model import Entity, Profile, Rule
from keur.profiles.outline import Severity
from keur.runs.job import Job
from keur.runs.workspace import Workspace
from keur.sources.opening import open_store
from keur.system.progress import Progress, Report
from keur.system.threads import in_parallel

ENOUGH_TO_DOUBT = 20
"""An authority that knows none of this many links is taken to be the wrong one."""


class LinkCheck:
    def __init__(self, job: Job, workspace: Workspace, session: Session, report: Report) -> None:
        self._job, self._workspace, self._session, self._report = job, workspace, session, report
        # A link belongs to the longest prefix that it has.
        self._authorities = sorted(job.links, key=lambda each: -len(each.prefix))
        self._prefixes = tuple(each.prefix for each in self._authorities)
        self._faults: dict[str, Answer] = {}
        self._failures: dict[str, Message] = {}
        self.counts: list[LinkCounts] = []
        self.notes: list[Message] = []

    def with_link_rules(self, profile: Profile, members: Sequence[Records]) -> Profile:
        """The profile with three more rules for each element, which know the answers."""
        if not self._authorities:
            return profile
        with self._session.step("links"):
            held = [
                [list(own.links(each.stated, self._prefixes)) for each in entity.presence]
                for entity, own in zip(profile.entities, members, strict=True)
            ]
        by_prefix = defaultdict(list)
        for link in sorted({link for rows in held for links in rows for link in links}):
            by_prefix[self._prefix_of(link)].append(link)
        asked = in_parallel(
            lambda each: self._ask(each, by_prefix[each.prefix]),
            self._authorities,
            len(self._authorities),
        )
        self.counts = sorted((counts for _, counts in asked), key=lambda each: each.prefix)
        entities = (
            replace(entity, rules=(*entity.rules, *self._rules(entity, rows)))
            for entity, rows in zip(profile.entities, held, strict=True)
        )
        return replace(profile, entities=tuple(entities))

    def _prefix_of(self, link: str) -> str:
        return next(each for each in self._prefixes if link.startswith(each))

    def _ask(self, authority: Authority, links: list[str]) -> LinkCounts:
        prefix, done = authority.prefix, 0

        def on_progress(more: int) -> None:
            nonlocal done
            done = min(done + more, len(links))
            self._report(Progress("linking", part=done, whole=len(links), subject=prefix))

        if not links:
            self.notes.append(message("links.none", prefix=prefix))
            return LinkCounts(prefix)
        try:
            ask = self._ask_records if authority.source else self._ask_the_web
            answers = ask(authority, links, on_progress)
        except KeurError as error:
            self._failures[prefix] = message("links.no_verdict", prefix=prefix, cause=error.message)
            return LinkCounts(prefix, unknown=len(links))
        self._faults.update((link, each) for link, each in answers.items() if each != SOUND)
        states: Counter[str] = Counter(each.state for each in answers.values())
        return LinkCounts(prefix, **states)

    def _ask_records(
        self, authority: Authority, links: list[str], on_progress: Callable[[int], None]
    ) -> dict[str, Answer]:
        source = self._job.source.beside(authority.source)
        with self._workspace.scratch() as scratch:
            store = open_store(source, scratch, self._workspace.fetched, lambda _: None)
            # A record that was not read would make the links to it look dead.
            if store.unreadable:
                raise KeurError.of(store.unreadable)
            if store.unread_pages:
                raise KeurError("coverage.pages", pages=some(store.unread_pages, 3))
            records = AuthorityRecords(
                store, authority.prefix, on_progress, self._job.workers or store.usual_workers
            )
            answers = records.answers(links)
            if _knows_none(answers):
                raise KeurError(
                    "links.wrong_source", count=len(links), ours=links[0], theirs=records.example()
                )
        return answers

    def _ask_the_web(
        self, authority: Authority, links: list[str], on_progress: Callable[[int], None]
    ) -> dict[str, Answer]:
        from keur.links.web import LinksOnTheWeb

        network = self._job.source.network
        network.require(authority.prefix)
        with closing(
            LinksOnTheWeb(authority.prefix, network, self._workspace.link_answers, on_progress)
        ) as web:
            answers = web.answers(links)
        if _knows_none(answers):
            raise KeurError("links.wrong_site", count=len(links), ours=links[0])
        return answers

    def _rules(self, entity: Entity, held: list[list[str]]) -> Iterator[Rule]:
        seen = set()
        for row, (element, presence, links) in enumerate(
            zip(entity.elements, entity.presence, held, strict=True)
        ):
            if presence.stated in seen:
                continue
            seen.add(presence.stated)
            failed = (
                (self._failures.get(self._prefix_of(link)) for link in links)
                if self._failures
                else ()
            )
            obstacle = next(filter(None, failed), None)
            faults = {link: self._faults[link] for link in sorted(links) if link in self._faults}
            for state, check in CHECK_BY_STATE.items():
                constraint = LiveLink(
                    self._prefixes,
                    {link: each for link, each in faults.items() if each.state == state},
                )
                severity: Severity = "violation" if state == "dead" else "warning"
                settings = repr(sorted(self._prefixes))
                yield Rule(
                    check,
                    element.iri,
                    presence.stated,
                    constraint,
                    severity,
                    row,
                    settings=settings,
                    obstacle=obstacle,
                )


def _knows_none(answers: Mapping[str, Answer]) -> bool:
    states = Counter(each.state for each in answers.values())
    return states["dead"] >= ENOUGH_TO_DOUBT and not (states["sound"] or states["moved"])
