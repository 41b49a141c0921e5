"""Keeps each finished rule of a run on an endpoint, so that an interrupted run can go on."""

import hashlib
import shutil
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path

from keur.catalogue.survey import Survey
from keur.engine.query_plan import QueryPlan
from keur.files.text import contains
from keur.messages import Message, message
from keur.version import __version__

LONGEST_BREAK = 24 * 3600


class Checkpoint:
    def __init__(
        self, folder: Path | None, source: object, survey: Survey, plan: QueryPlan
    ) -> None:
        """What it holds counts only for the same source, rules, survey and counts."""
        self.reused: set[int] = set()
        """The steps whose findings come from the earlier run."""
        self._since = datetime.now(UTC)
        self._folder = folder
        if folder:
            rules = [(each.id, each.rule.settings, each.path, each.action) for each in plan.steps]
            counts = [
                (each.size, each.counts and sorted(each.counts.properties.items()))
                for each in plan.members
            ]
            session = (
                sorted(survey.properties.items()),
                sorted(survey.classes.items()),
                survey.length,
                sorted(
                    (name, value.text)
                    for _, name, value in survey.vocabulary.triples
                    if value.kind != "blank"
                ),
                counts,
            )
            mark = (
                folder
                / hashlib.sha256(ascii((__version__, source, rules, session)).encode()).hexdigest()
            )
            if not mark.exists() or time.time() - mark.stat().st_mtime > LONGEST_BREAK:
                self.clear()
                folder.mkdir(parents=True)
                mark.touch()
            self._since = datetime.fromtimestamp(mark.stat().st_mtime, UTC)

    def finished(self, step: int, find: Callable[[], Path | None]) -> Path | None:
        if not self._folder:
            return find()
        kept, none = self._folder / f"{step}.jsonl", self._folder / f"{step}.none"
        if kept.exists() or none.exists():
            self.reused.add(step)
            return kept if kept.exists() else None
        file = find()
        if file is None:
            none.touch()
        # A blank node's label need not outlast the server.
        return file if file is None or contains(file, b'"_:') else file.replace(kept)

    def forget(self, step: int) -> None:
        self.reused.remove(step)
        for file in self._folder.glob(f"{step}.*") if self._folder else ():
            file.unlink()

    def notes(self) -> Iterator[Message]:
        if self.reused:
            time = f"{self._since:%Y-%m-%d %H:%M} UTC"
            yield message("run.resumed_from", count=len(self.reused), time=time)

    def clear(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
