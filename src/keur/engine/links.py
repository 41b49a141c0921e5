"""Collects the links that a profile's elements hold, asks about each once, and adds their rules."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from keur.constraints.links import CHECK_BY_STATE, LiveLink
from keur.engine.link_places import HeldLinks, LinkPlace
from keur.errors import KeurError
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.links.authority import Answer, LinkCounts
from keur.links.records import AuthorityRecords
from keur.links.spelling import prefix_of
from keur.messages import Message, message, some
from keur.profiles.model import Profile, Rule
from keur.rdf import in_both_schemes
from keur.runs.job import Job
from keur.runs.workspace import Workspace
from keur.sources.opening import open_store
from keur.system.progress import Progress, Report
from keur.system.threads import in_parallel


class LinkCheck:
    def __init__(self, job: Job, workspace: Workspace, session: Session, report: Report) -> None:
        self._job, self._workspace, self._session, self._report = job, workspace, session, report
        self._named = sorted({each.prefix for each in job.links})
        self._prefixes = in_both_schemes(*self._named)
        self._faults: dict[str, Answer] = {}
        self._failures: dict[str, Message] = {}
        self.counts: list[LinkCounts] = []
        self.notes: list[Message] = []
        self.gaps: list[Message] = []

    def with_link_rules(self, profile: Profile, members: Sequence[Records]) -> Profile:
        """The profile with three more rules for each place of links, which know the answers."""
        if not self._named:
            return profile
        with self._session.step("links"):
            held = HeldLinks(profile.entities, members, self._session.survey, self._prefixes)
        if left := held.too_deep:
            self.gaps.append(
                message("coverage.deep_links", count=len(left), examples=some(left, 3))
            )
        by_prefix = defaultdict(list)
        for link in sorted(held.links):
            by_prefix[prefix_of(link, self._named)].append(link)
        asked = in_parallel(
            lambda each: self._ask(each, by_prefix[each]), self._named, len(self._named)
        )
        self.counts = sorted((counts for _, counts in asked), key=lambda each: each.prefix)
        entities = (
            replace(entity, rules=(*entity.rules, *self._rules(each)))
            for entity, each in zip(profile.entities, held.by_entity, strict=True)
        )
        return replace(profile, entities=tuple(entities))

    def _ask(self, prefix: str, links: list[str]) -> LinkCounts:
        sources = list(dict.fromkeys(e.source for e in self._job.links if e.prefix == prefix))
        done = 0

        def on_progress(more: int) -> None:
            nonlocal done
            done = min(done + more, len(links))
            self._report(Progress("linking", part=done, whole=len(links), subject=prefix))

        if not links:
            self.notes.append(message("links.none", prefix=prefix))
            return LinkCounts(prefix)
        try:
            if len(sources) > 1 and not all(each and "://" not in each for each in sources):
                raise KeurError("links.several_sources")
            answers = (
                self._ask_records(prefix, sources, links, on_progress)
                if sources[0]
                else self._ask_the_web(prefix, links, on_progress)
            )
        except KeurError as error:
            self._failures[prefix] = message("links.no_verdict", prefix=prefix, cause=error.message)
            return LinkCounts(prefix, unknown=len(links))
        self._faults.update((link, each) for link, each in answers.items() if each.state != "sound")
        states: Counter[str] = Counter(each.state for each in answers.values())
        return LinkCounts(prefix, **states)

    def _ask_records(
        self, prefix: str, sources: list[str], links: list[str], on_progress: Callable[[int], None]
    ) -> dict[str, Answer]:
        source = self._job.source.beside(*sources)
        with self._workspace.scratch() as scratch:
            store = open_store(source, scratch, self._workspace.fetched, lambda _: None)
            # A record that was not read would make the links to it look dead.
            if store.unreadable:
                raise KeurError.of(store.unreadable)
            if store.unread_pages:
                raise KeurError("coverage.pages", pages=some(store.unread_pages, 3))
            if store.gaps:
                raise KeurError.of(store.gaps)
            workers = self._job.workers or store.usual_workers
            return AuthorityRecords(store, prefix, on_progress, workers).answers(links)

    def _ask_the_web(
        self, prefix: str, links: list[str], on_progress: Callable[[int], None]
    ) -> dict[str, Answer]:
        from keur.links.web import LinksOnTheWeb

        network = self._job.source.network
        network.require(prefix)
        with closing(
            LinksOnTheWeb(prefix, network, self._workspace.link_answers, on_progress)
        ) as web:
            return web.answers(links)

    def _rules(self, held: Mapping[LinkPlace, list[str]]) -> Iterator[Rule]:
        for place, links in held.items():
            failed = (self._failures.get(prefix_of(link, self._named)) for link in links)
            obstacle = next(filter(None, failed), None) if self._failures else None
            faults = {link: self._faults[link] for link in links if link in self._faults}
            for state, check in CHECK_BY_STATE.items():
                own = {link: each for link, each in faults.items() if each.state == state}
                yield Rule(
                    check,
                    place.element,
                    place.path,
                    LiveLink(self._prefixes, own),
                    "violation" if state == "dead" else "warning",
                    place.row,
                    settings=repr(self._named),
                    obstacle=obstacle,
                )
