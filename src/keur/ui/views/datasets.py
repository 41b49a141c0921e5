"""All datasets at a glance, and those with the same profile side by side."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from html import escape

import streamlit as st

from keur.monitor.standing import Standing, standings
from keur.profiles.outline import Outline
from keur.runs.diff import Diff
from keur.runs.findings import FindingFilter
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import charts, parts
from keur.ui.view import View

_COLUMNS = (
    "dataset",
    "state",
    "conforming",
    "score",
    "trend",
    "new_violations",
    "loss",
    "last_run",
    "next_run",
)


def show(view: View) -> None:
    found = standings(view.config, view.workspace, datetime.now(UTC))
    if not found:
        parts.notice("info", view.say("ui.no_runs"))
        return
    words = Wording(Outline("", (), {}, {}), view.language)
    # Comparing runs is the slow part, so the table is drawn first without its result.
    table = st.empty()
    table.html(_table(view, words, found, {}))
    _comparison(view, [each.run for each in found if each.run and each.conformance])
    new = {
        each.name: Diff(each.previous, each.run).new_violations
        for each in found
        if each.run and each.previous
    }
    table.html(_table(view, words, found, new))


def _table(view: View, words: Wording, found: Sequence[Standing], new: Mapping[str, int]) -> str:
    rows = (_row(view, words, each, new.get(each.name)) for each in found)
    return _listing([view.say(f"column.{name}") for name in _COLUMNS], rows)


def _listing(headings: Iterable[str], rows: Iterable[str]) -> str:
    """The headings are text, and each row is the HTML of its cells."""
    head = "".join(f'<th scope="col">{escape(each)}</th>' for each in headings)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="keur-list"><table><tr>{head}</tr>{body}</table></div>'


def _row(view: View, words: Wording, each: Standing, new: int | None) -> str:
    address = view.href("./" if each.run else "data", dataset=each.name, run="")
    due = words.moment(each.due) if each.due else "–"
    state_tones = {"clean": "up", "violations": ""}
    cells = [
        _cell(view.say(f"state.{each.state}"), state_tones.get(each.state, "down")),
        _cell(words.part_of(*each.conformance) if each.conformance else "–"),
        _cell(words.share(*score) if (score := each.score) else "–"),
        _trend(words, each.trend),
        _cell("–") if new is None else _cell(words.number(new), "down" if new else ""),
        _cell(view.say("loss.mark"), "down") if each.has_loss else _cell("–"),
        _cell(words.moment(each.run.manifest.started) if each.run else "–"),
        _cell(view.say("ui.overdue", time=due), "down") if each.is_overdue else _cell(due),
    ]
    return (
        f'<th scope="row"><a href="{escape(address)}">{escape(each.name)}</a></th>{"".join(cells)}'
    )


def _trend(words: Wording, points: float | None) -> str:
    if points is None:
        return _cell("–")
    size = words.number(round(abs(points), 1))
    if abs(points) < 0.05:
        return _cell("=")
    return _cell(f"▲ {size}", "up") if points > 0 else _cell(f"▼ {size}", "down")


def _cell(text: str, tone: str = "") -> str:
    return f'<td class="keur {tone}">{escape(text)}</td>'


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
        f'<th scope="row">{escape(words.element(row.iri, entity))} · {row.obligation}</th>'
        + "".join(_share_cell(words, each.get(row.iri)) for each in shares)
        for row in group[0].profile.entity(entity).elements
    )
    st.html(_listing([view.say("column.element"), *(run.manifest.dataset for run in group)], rows))


def _shares(run: StoredRun, name: str, measure: str) -> dict[str, tuple[int, int]]:
    """For each element, the records that have it, or those without a violation of it."""
    entity = run.entity(name)
    if not entity or not entity.records:
        return {}
    if measure == "present":
        return {row.iri: (part or 0, whole) for row, part, whole in run.presence(entity) if whole}
    violating = charts.violating_records(run.tallies(FindingFilter(name, severity="violation")))
    return {
        row.iri: (entity.records - violating[name, row.iri], entity.records)
        for row, _, _ in run.presence(entity)
    }


def _share_cell(words: Wording, share: tuple[int, int] | None) -> str:
    if share is None:
        return _cell("–")
    looks = f'class="keur filled" style="--share:{100 * share[0] / share[1]:.0f}%"'
    return f'<td {looks} title="{words.part_of(*share)}">{words.share(*share)}</td>'
