"""Is it getting better? Trends, and what changed between two runs."""

from collections.abc import Callable, Collection, Sequence

import streamlit as st

from keur.exports import summary
from keur.messages import some
from keur.runs import figures, rule_changes
from keur.runs.loss import losses_among
from keur.runs.selection import FOLDED, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import archive, changes, charts, parts, tables
from keur.ui.charts import Point
from keur.ui.tables import Cell
from keur.ui.view import View

_LINES = 7
_CHARTS_PER_ROW = 3


def show(view: View) -> None:
    complete = [run for run in reversed(view.runs) if run.status == "complete"]
    parts.aside(view.dataset)
    marked = rule_changes.marked(complete)
    if len(complete) < 2:
        parts.notice("info", view.say("diff.too_few", dataset=view.dataset))
    else:
        _trends(view, complete, Wording(complete[-1].profile, view.language), marked)
        changes.show(view, complete)
    st.subheader(view.say("ui.all_runs"), anchor=False)
    rows = [
        (
            Cell(parts.run_name(view, run), view.href("overview", run=run.id)),
            summary.verdict(run, view.words),
            _loss(view, run),
            Cell(run.manifest.profile, aside=view.say("diff.mark") if run.id in marked else ""),
        )
        for run in view.runs
    ]
    tables.show(view, ["run", "result", "loss", "profile"], rows, "long stacked")
    archive.offer_run(view)
    for run in [run for run in view.runs if run.problems][:10]:
        problems = map(str, some(map(parts.worded, run.problems), 10))
        parts.notice("problem", parts.run_name(view, run), *problems)


def _loss(view: View, run: StoredRun) -> Cell:
    if not (lost := losses_among(run.manifest.declines)):
        return Cell("")
    size = summary.loss_in_brief(lost[0], Wording(run.profile, view.language))
    if run.is_loss_accepted:
        return Cell(size, aside=view.say("loss.is_accepted"))
    return Cell(size, tone="down")


def _trends(view: View, runs: Sequence[StoredRun], words: Wording, marked: Collection[str]) -> None:
    last = runs[-1]
    names = [each.name for each in last.manifest.entities if each.name not in last.profile.folded]
    sizes = {name: size for name in [*names, FOLDED] if (size := figures.records(last, name))}
    left, right = st.columns([1, 2])
    with left:
        entity = view.choose(
            "entity", view.say("column.entity"), ["", *sizes], words.entity, ["element"]
        )
    with right:
        element = parts.choose_element(view, words, "" if entity == FOLDED else entity)
    largest = sorted(sizes, key=lambda name: -sizes[name])[:_LINES]
    shown = [entity] if entity else [name for name in sizes if name in largest]
    moments = [words.moment(run.manifest.started) for run in runs]
    new_rules = [index for index, run in enumerate(runs) if run.id in marked]
    if new_rules:
        parts.aside(view.say("ui.rules_mark_explained"))
    measures = {
        "heading.completeness": _completeness,
        "ui.violations": _count,
        "column.records": _records,
    }
    if not element:
        measures = {"heading.conformance": _conformance, "column.score": _score, **measures}
    for start in range(0, len(measures), _CHARTS_PER_ROW):
        titles = list(measures)[start:]
        for column, title in zip(st.columns(_CHARTS_PER_ROW), titles, strict=False):
            measure = measures[title]
            lines = {
                words.entity(name): [
                    _with_link(view, point, run, Selection(name, element, severity="violation"))
                    if measure in (_count, _conformance)
                    else point
                    for run in runs
                    for point in [measure(run, name, element, words)]
                ]
                for name in shown
            }
            column.subheader(view.say(title), anchor=False)
            with column:
                is_share = measure not in (_count, _records)
                figure = charts.trend(moments, lines, words, is_share, new_rules=new_rules)
                charts.show(figure, title)


def _share(share: tuple[int, int] | None, text: Callable[[int, int], str]) -> Point | None:
    return share and Point(100 * share[0] / share[1], text(*share))


def _score(run: StoredRun, name: str, element: str, words: Wording) -> Point | None:
    return _share(figures.score(run, name), words.share)


def _conformance(run: StoredRun, name: str, element: str, words: Wording) -> Point | None:
    return _share(figures.conformance(run, name), words.part_of)


def _completeness(run: StoredRun, name: str, element: str, words: Wording) -> Point | None:
    """Of one element, or else of all the entity's elements together."""
    rows = [
        (n or 0, among or 0)
        for entity in run.entities(name)
        for row, n, among in run.presence(entity)
        if element in ("", row.iri)
    ]
    part, whole = sum(n for n, _ in rows), sum(among for _, among in rows)
    return _share((part, whole) if whole else None, words.part_of if element else words.share)


def _records(run: StoredRun, name: str, element: str, words: Wording) -> Point | None:
    count = figures.records(run, name) if run.entities(name) else None
    return None if count is None else Point(count, words.number(count))


def _count(run: StoredRun, name: str, element: str, words: Wording) -> Point | None:
    if (_completeness if element else _conformance)(run, name, element, words) is None:
        return None
    count = run.count(Selection(name, element, severity="violation"))
    return Point(count, words.number(count))


def _with_link(view: View, point: Point | None, run: StoredRun, wanted: Selection) -> Point | None:
    return point and point._replace(href=view.records_href(wanted, run=run.id))
