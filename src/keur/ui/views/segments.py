"""Where do the faults come from? A heat map of segments against elements."""

from collections import Counter
from html import escape

import streamlit as st

from keur.runs.segments import Figures, segments
from keur.ui import parts
from keur.ui.view import View

_ROWS, _COLUMNS = 20, 8


def show(view: View) -> None:
    words, found = view.words, segments(view.run)
    if not found:
        is_old = not view.run.format.has_details
        parts.notice("info", view.say("ui.needs_new_run" if is_old else "ui.no_segments"))
        return
    left, right = st.columns([1, 2])
    with left:
        # A page that opened on an entity without faults would show every segment as clean.
        offenders = view.run.totals.offenders
        names = dict.fromkeys(each.entity for each in reversed(found))
        most_faulty_first = sorted(names, key=lambda name: -offenders.get(name, 0))
        entity = parts.choose_entity(view, most_faulty_first, ["by"])
    with right:
        splits = list(dict.fromkeys(each.by for each in found if each.entity == entity))
        by = view.choose("by", view.say("ui.split_by"), splits, words.split_by)
    rows = [each for each in found if (each.entity, each.by) == (entity, by)]
    rows.sort(key=lambda each: (-max(each.elements.values(), default=0), -each.records))
    totals = sum((Counter(each.elements) for each in rows), Counter[str]())
    elements = [element for element, _ in totals.most_common()]
    is_cut = len(rows) > _ROWS or len(elements) > _COLUMNS
    if is_cut and not st.toggle(view.say("ui.all_cells", rows=len(rows), columns=len(elements))):
        rows, elements = rows[:_ROWS], elements[:_COLUMNS]
    headings = [words.split_by(by), view.say("ui.any_violation")]
    headings += [words.element(each, entity) for each in elements]
    head = "".join(f'<th scope="col">{escape(each)}</th>' for each in headings)
    body = "".join(_row(view, each, elements) for each in rows)
    st.html(f'<div class="keur-map"><table><tr>{head}</tr>{body}</table></div>')
    parts.aside(view.say("ui.map_explained"))


def _row(view: View, segment: Figures, elements: list[str]) -> str:
    size = view.say("word.records", count=segment.records)
    label = view.words.segment(segment.value)
    name = f"{escape(label[:200])}<small>{size}</small>"
    violating = None if segment.conforming is None else segment.records - segment.conforming
    cells = [_cell(view, segment, None, violating)]
    cells += [_cell(view, segment, each, segment.elements.get(each, 0)) for each in elements]
    return f'<tr><th scope="row" title="{escape(segment.value)}">{name}</th>{"".join(cells)}</tr>'


def _cell(view: View, segment: Figures, element: str | None, count: int | None) -> str:
    if not count:
        return f"<td>{'0' if view.run.status == 'complete' else '–'}</td>"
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
