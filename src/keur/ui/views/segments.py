"""Where do the faults come from, and who has to mend them? A heat map, and the files to send on."""

from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape

import streamlit as st

from keur.exports import summary
from keur.runs import segments
from keur.runs.segments import ALL_ENTITIES, Figures
from keur.ui import downloads, parts
from keur.ui.view import View

_ROWS, _MOST_ROWS, _COLUMNS = 20, 500, 8
_FORMATS = ("html", "xlsx", "csv")
Column = tuple[str, str]
"""An entity and one of its elements."""


def show(view: View) -> None:
    run, words = view.run, view.words
    names, absent = segments.splits(run.manifest), segments.without_values(run.manifest)
    if absent:
        said = (view.say("segment.absent", name=words.split_by(each)) for each in absent)
        parts.notice("warning" if run.manifest.split_by else "info", *said)
    if not names:
        if not absent:
            is_old = not run.format.has_details
            parts.notice("info", view.say("ui.needs_new_run" if is_old else "ui.no_segments"))
        return
    left, right = st.columns([2, 1])
    with left:
        by = view.choose("by", view.say("ui.split_by"), names, words.split_by, ["hand_over"])
    found = [each for each in segments.segments(run) if each.by == by]
    with right:
        entity = parts.choose_entity(view, [ALL_ENTITIES, *dict.fromkeys(e.entity for e in found)])
    every = segments.together(run, by)
    own = [each for each in found if entity in (ALL_ENTITIES, each.entity)]
    rows = sorted(own, key=lambda e: (-e.violating, -e.records)) if entity else every
    _map(view, by, rows, own)
    for remark in summary.about_split(run, by, words):
        parts.text(parts.worded(remark))
    _hand_over(view, every)


def _map(view: View, by: str, rows: Sequence[Figures], of_entities: Sequence[Figures]) -> None:
    words, totals = view.words, Counter[Column]()
    for each in of_entities:
        totals.update({(each.entity, element): count for element, count in each.elements.items()})
    columns = [column for column, _ in totals.most_common()]
    if len(rows) > _ROWS or len(columns) > _COLUMNS:
        shows_all = st.toggle(view.say("ui.all_cells", rows=len(rows), columns=len(columns)))
        if shows_all and len(rows) > _MOST_ROWS:
            parts.aside(view.say("ui.first_only", shown=_MOST_ROWS))
        rows = rows[: _MOST_ROWS if shows_all else _ROWS]
        columns = columns if shows_all else columns[:_COLUMNS]
    has_several = len({each.entity for each in of_entities}) > 1
    headings = [escape(words.split_by(by)), escape(view.say("ui.any_violation"))]
    headings += [
        f"<small>{escape(words.entity(entity))}</small>" * has_several
        + escape(words.element(element, entity))
        for entity, element in columns
    ]
    head = "".join(f'<th scope="col">{each}</th>' for each in headings)
    by_key = {(each.entity, each.value): each for each in of_entities}
    body = "".join(_row(view, each, columns, by_key) for each in rows)
    st.html(f'<div class="keur-map"><table><tr>{head}</tr>{body}</table></div>')
    parts.aside(view.say("ui.map_explained"))


def _row(
    view: View,
    segment: Figures,
    columns: Sequence[Column],
    by_key: Mapping[tuple[str, str], Figures],
) -> str:
    size = view.say("word.records", count=segment.records)
    name = f"{escape(view.words.segment(segment.value)[:200])}<small>{size}</small>"
    cells = [_cell(view, segment, None, segment.violating)]
    for entity, element in columns:
        # A segment need not have records of every entity.
        own = by_key.get((entity, segment.value))
        cells.append(
            _cell(view, own, element, own.elements.get(element, 0)) if own else "<td></td>"
        )
    return f'<tr><th scope="row" title="{escape(segment.value)}">{name}</th>{"".join(cells)}</tr>'


def _cell(view: View, segment: Figures, element: str | None, count: int) -> str:
    if not count:
        return f"<td>{'0' if view.run.has_all_findings else '–'}</td>"
    words = view.words
    address = view.records_href(segment.selection(element))
    what = (
        view.say("ui.any_violation") if element is None else words.element(element, segment.entity)
    )
    title = f"{words.segment(segment.value)}, {what}: {words.part_of(count, segment.records)}"
    return (
        f'<td style="background:rgba(213,94,0,{0.06 + 0.6 * count / segment.records:.2f})">'
        f'<a class="keur-link" href="{escape(address)}" title="{escape(title)}">'
        f"{words.share(count, segment.records)}<small>{words.number(count)}</small></a></td>"
    )


def _hand_over(view: View, every: Sequence[Figures]) -> None:
    st.subheader(view.say("segment.hand_over"), anchor=False)
    parts.aside(view.say("segment.hand_over_explained"))
    by_value = {each.value: each for each in every}
    labels = {value: view.words.segment(value)[:200] for value in by_value}
    left, right = st.columns(2, gap="large")
    with left:
        chosen = view.choose(
            "hand_over", view.say("segment.which"), list(labels), labels.__getitem__
        )
        with st.container(horizontal=True):
            for name in _FORMATS:
                downloads.of_segment(view, by_value[chosen], name)
    with right:
        parts.text(view.say("segment.each", count=len(every)))
        with st.container(horizontal=True):
            for name in _FORMATS:
                downloads.of_each_segment(view, every, name)
