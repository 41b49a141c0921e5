"""All datasets at a glance, and those with the same profile side by side."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial

import streamlit as st

from keur.exports import summary
from keur.monitor.standing import Standing, standings
from keur.profiles.outline import Outline
from keur.runs import figures, marks
from keur.runs.diff import Diff
from keur.runs.figures import Measure
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import cards, parts, tables
from keur.ui.forms import schedule
from keur.ui.tables import Cell
from keur.ui.view import View

_COLUMNS = ("dataset", "state", "conforming", "score", "new_violations", "thresholds", "last_run")


def show(view: View) -> None:
    found = standings(view.config, view.workspace, datetime.now(UTC))
    if not found:
        parts.notice("info", view.say("ui.no_runs"))
        return
    # Comparing runs is the slow part, so the table is drawn first without its result.
    table = st.empty()
    table.html(_table(view, found, {}))
    _comparison(view, [each.run for each in found if each.run and each.conformance])
    new = {
        each.name: Diff(each.previous, each.run).new_violations
        for each in found
        if each.run and each.previous
    }
    table.html(_table(view, found, new))


def _table(view: View, found: Sequence[Standing], new: Mapping[str, int]) -> str:
    rows = (_row(view, each, new.get(each.name)) for each in found)
    headings = {name: view.say(f"column.{name}") for name in _COLUMNS}
    return tables.as_html(view, headings, rows, "stacked")


def _row(view: View, each: Standing, new: int | None) -> list[Cell]:
    words = Wording(Outline("", (), {}, {}), view.language)
    of_dataset = partial(view.href, dataset=each.name, run="")
    return [
        Cell(
            each.name,
            of_dataset("overview" if each.run else "data" if view.sees_all else "delivery"),
        ),
        _state(view, each),
        _share(words, each, figures.conformance, words.part_of),
        _share(words, each, figures.score, words.share),
        Cell("–") if new is None else Cell(words.number(new), of_dataset("history") if new else ""),
        _thresholds(view, each.met),
        _times(view, words, each),
    ]


def _state(view: View, each: Standing) -> Cell:
    """Lost data comes before the verdict, which is only about what is left."""
    state = view.say(f"state.{each.state}")
    if each.counted and each.losses:
        size = summary.loss_in_brief(each.losses[0], Wording(each.counted.profile, view.language))
        return Cell(f"{view.say('loss.mark')}\n{size}", aside=state, tone="down")
    return Cell(state, tone={"clean": "up", "violations": ""}.get(each.state, "down"))


def _share(words: Wording, each: Standing, measure: Measure, text: Callable[..., str]) -> Cell:
    if not (each.run and (share := measure(each.run, ""))):
        return Cell("–")
    trend = figures.trend(each.run, each.previous, measure)
    mark, tone, _ = cards.trend_in_words(words, trend) if trend else ("", "", "")
    return Cell(text(*share), aside=mark, tone=tone and f"trend-{tone}")


def _thresholds(view: View, met: list[bool] | None) -> Cell:
    if met is None:
        return Cell(view.say("threshold.misfit"), tone="down")
    if not all(met):
        return Cell(
            view.say("threshold.some_unmet", count=met.count(False), of=len(met)), tone="down"
        )
    return Cell(view.say("threshold.all_met"), tone="up") if met else Cell("–")


def _times(view: View, words: Wording, each: Standing) -> Cell:
    last = words.moment(each.run.manifest.started) if each.run else "–"
    settings = view.config.datasets.get(each.name)
    if not (each.due and settings and settings.timetable):
        return Cell(last)
    due = schedule.moment(view, each.due, settings.timetable.zone)
    key = "ui.overdue" if each.is_overdue else "ui.next"
    return Cell(last, aside=view.say(key, time=due), tone="trend-down" * each.is_overdue)


def _comparison(view: View, runs: Sequence[StoredRun]) -> None:
    by_profile = defaultdict(list)
    for run in runs:
        # Two uploads may have the same name and other elements.
        elements = tuple(
            (each.name, row.iri) for each in run.profile.entities for row in each.elements
        )
        by_profile[run.manifest.profile, elements].append(run)
    groups = {
        f"{index}": group for index, group in enumerate(by_profile.values()) if len(group) > 1
    }
    if not groups:
        return
    st.subheader(view.say("ui.side_by_side"), anchor=False)
    first, second, third = st.columns(3)
    with first:
        group = groups[
            view.choose(
                "compare",
                view.say("page.profile"),
                list(groups),
                lambda key: f"{groups[key][0].manifest.profile} ({len(groups[key])})",
                ["entity"],
            )
        ]
    words = Wording(group[0].profile, view.language)
    with second:
        names = dict.fromkeys(
            each.name for run in group for each in run.manifest.entities if each.records
        )
        entity = view.choose("entity", view.say("column.entity"), list(names), words.entity)
    with third:
        measure = view.choose(
            "measure",
            view.say("form.measure"),
            ["present", "sound"],
            lambda each: view.say(f"ui.measure_{each}"),
        )
    shares = [_shares(run, entity, measure) for run in group]
    rows = (
        [
            Cell(f"{words.element(row.iri, entity)} · {row.obligation}"),
            *(_share_cell(words, each.get(row.iri)) for each in shares),
        ]
        for row in group[0].profile.entity(entity).elements
    )
    headings = {"element": view.say("column.element")}
    headings |= {f"dataset-{index}": run.manifest.dataset for index, run in enumerate(group)}
    st.html(tables.as_html(view, headings, rows))


def _shares(run: StoredRun, name: str, measure: str) -> dict[str, tuple[int, int]]:
    """For each element, the records that have it, or those without a violation of it."""
    entity = run.entity(name)
    if not entity or not entity.records:
        return {}
    if measure == "present":
        return {row.iri: (part or 0, whole) for row, part, whole in run.presence(entity) if whole}
    violating = {bar.element: bar.whole.records for bar in marks.bars(run, name)}
    return {
        row.iri: (entity.records - violating.get(row.iri, 0), entity.records)
        for row, _, _ in run.presence(entity)
    }


def _share_cell(words: Wording, share: tuple[int, int] | None) -> Cell:
    return Cell(words.part_of(*share), share=share[0] / share[1]) if share else Cell("–")
