"""How a dataset got to where it is: the runs before one, and what changed since one of them."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import NamedTuple

from keur.runs import figures, rule_changes, segments, sql
from keur.runs.diff import LISTED, Change, Diff
from keur.runs.loss import Share
from keur.runs.stored import StoredRun
from keur.system.cache import Cache

MOST_POINTS = 24
# They are counted as a comparison counts them, so that a report's sentences and line agree.
_VIOLATIONS = 'count(DISTINCT hash(record, element, "check"))'


class Point(NamedTuple):
    """How the dataset or a segment stood in one complete run."""

    time: datetime
    conformance: Share
    score: Share | None
    violations: int
    has_new_rules: bool


class Changes(NamedTuple):
    before: Point
    after: Point
    counts: dict[Change, int]
    """For each change in `LISTED`."""
    has_other_rules: bool


class History(Cache):
    """One serves all the segments of a run, since it learns about them all at once."""

    def __init__(self, runs: Iterable[StoredRun] = (), since: datetime | None = None) -> None:
        """`runs` are the dataset's, the newest first. They are not opened until they are needed."""
        super().__init__()
        self._runs, self.since = runs, since

    def trend(self, run: StoredRun) -> list[Point]:
        """The oldest first. A long history is thinned, but keeps its first and last run."""
        whole = run.whole
        runs = self.cached(("trend", whole.id), partial(self._shown, whole))
        marked = self.cached(("marked", whole.id), lambda: rule_changes.marked(runs))
        points = (self._point(each, run, each.id in marked) for each in runs)
        return list(filter(None, points))

    def changes(self, run: StoredRun) -> Changes | None:
        """None without a verdict, or without an earlier run that has the same segment."""
        whole = run.whole
        earlier = self._baseline(whole) if whole.status == "complete" else None
        before = self._point(earlier, run) if earlier else None
        if not (earlier and before and (after := self._point(whole, run))):
            return None
        diff = self.cached(("diff", whole.id), lambda: Diff(earlier, whole))
        if cut := run.cut:
            found = self.cached((diff, cut.by), lambda: diff.counts_by_segment(cut.by))
            counts = {change: found.get((cut.value, change), 0) for change in LISTED}
        else:
            counts = {change: diff.counts[change] for change in LISTED}
        return Changes(before, after, counts, diff.has_other_rules)

    def _earlier(self, run: StoredRun) -> list[StoredRun]:
        """The complete ones, the oldest first."""
        every = self.cached("runs", lambda: list(self._runs)[::-1])
        return [each for each in every if each.id < run.id and each.status == "complete"]

    def _baseline(self, run: StoredRun) -> StoredRun | None:
        """The run that tells how things stood at `since`; or if there was none yet, the first."""
        earlier = self._earlier(run)
        then = [each for each in earlier if not self.since or each.manifest.started <= self.since]
        return next(iter(then[-1:] or earlier), None)

    def _shown(self, run: StoredRun) -> list[StoredRun]:
        runs = [*self._earlier(run), *[run] * (run.status == "complete")]
        if not (self.since and (first := self._baseline(run))):
            return runs[-MOST_POINTS:]
        runs = runs[runs.index(first) :]
        steps = (round(n * (len(runs) - 1) / (MOST_POINTS - 1)) for n in range(MOST_POINTS))
        return [runs[step] for step in dict.fromkeys(steps)]

    def _point(self, run: StoredRun, like: StoredRun, has_new_rules: bool = False) -> Point | None:
        """Of the same segment that `like` is cut to, if it is cut."""
        time = run.manifest.started
        if not (cut := like.cut):
            query = f"SELECT {_VIOLATIONS} FROM {run.table} WHERE severity = 'violation'"
            share, ((count,),) = figures.conformance(run), run.remember(query)
            return share and Point(time, share, figures.score(run), count, has_new_rules)
        by_value = self.cached((run.id, cut.by), lambda: _of_segments(run, cut.by))
        own = by_value.get(cut.value)
        return own and Point(time, own[0], None, own[1], has_new_rules)


def _of_segments(run: StoredRun, by: str) -> dict[str, tuple[Share, int]]:
    if by not in segments.splits(run.manifest):
        return {}
    query = f"""
        SELECT own.value, {_VIOLATIONS} FROM (FROM {run.table} WHERE severity = 'violation')
        JOIN (SELECT entity, record, value FROM {run.segment_table} WHERE element = {sql.text(by)})
            AS own USING (entity, record) GROUP BY ALL"""
    counts = dict(run.remember(query))
    return {
        each.value: ((each.records - each.violating, each.records), counts.get(each.value, 0))
        for each in segments.together(run, by)
    }
