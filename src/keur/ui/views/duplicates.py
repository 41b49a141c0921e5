"""Which records may be one? Each group side by side, with what differs marked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil

import streamlit as st

from keur.engine.lookups import Statement
from keur.errors import KeurError
from keur.messages import some
from keur.rdf import is_iri
from keur.runs import duplicates
from keur.runs.duplicates import DUPLICATES, Group
from keur.runs.findings import Finding
from keur.runs.selection import Selection
from keur.runs.waivers import Waiver
from keur.ui import actions, downloads, live, parts, tables
from keur.ui.findings import name_of
from keur.ui.guard import may_edit
from keur.ui.tables import Cell
from keur.ui.view import View

_GROUPS_ON_A_PAGE, _SIDE_BY_SIDE, _MOST_VALUES = 5, 4, 5
_MOST_WAIVED = 200
"""Each record gets a waiver of its own. A larger group is better waived as a whole check."""

Values = dict[tuple[bool, str], set[str]]
"""A record's values as they are shown, by their element and whether they point at the record."""


def show(view: View) -> None:
    run = view.run
    if not run.manifest.job.duplicates:
        parts.notice("info", view.say("duplicates.not_sought"))
        return
    for note in run.manifest.notes:
        if note.key in ("run.no_key", "run.warnings_failed"):
            parts.aside(parts.worded(note))
    entity, is_waived = _filters(view)
    if not (groups := duplicates.groups(run, entity, is_waived)):
        parts.notice("info", view.say("duplicates.none_waived" if is_waived else "duplicates.none"))
        return
    st.subheader(view.say("duplicates.groups", count=len(groups)), anchor=False)
    downloads.offer(view, Selection(entity, check=DUPLICATES.check), "csv")
    pages = ceil(len(groups) / _GROUPS_ON_A_PAGE)
    page = parts.page_number(view, pages)
    shown = groups[(page - 1) * _GROUPS_ON_A_PAGE :][:_GROUPS_ON_A_PAGE]
    members = {group: duplicates.members(run, group) for group in shown}
    told = _from_source(view, [each for own in members.values() for each in own[:_SIDE_BY_SIDE]])
    for group, own in members.items():
        with st.container(border=True):
            _group(view, own, told)
            _decide(view, group, own, is_waived)
    if pages > 1:
        turned = st.pagination(pages, default=page, key=f"{entity}{is_waived}{page}")
        if turned != page:
            view.go("duplicates", **st.query_params.to_dict() | {"page": str(turned)})


def _filters(view: View) -> tuple[str, bool]:
    left, right, _ = st.columns([2, 2, 2])
    names = dict.fromkeys(rule.entity for rule, _ in view.run.tallies(DUPLICATES))
    with left:
        entity = parts.choose_entity(view, ["", *names], ["page"])
    with right:
        label, states = view.say("duplicates.show"), ["open", "waived"]
        state = view.choose("state", label, states, lambda e: view.say(f"duplicates.{e}"), ["page"])
    return entity, state == "waived"


def _from_source(view: View, findings: Sequence[Finding]) -> dict[str, Values]:
    """By record. Without the source, the page shows only what the run holds."""
    told = {}
    if live.is_quick(view) or st.toggle(view.say("ui.load_source")):
        with live.asking(view):
            for each in findings:
                told[each.record] = _values(view, _statements(view, each))
            parts.aside(view.say("duplicates.marked"))
    return told


def _statements(view: View, finding: Finding) -> list[Statement]:
    lookups = live.lookups(view)
    if finding.record.startswith("_:"):
        return lookups.statements_of_blank(finding.entity, finding.record_label)
    return lookups.statements(finding.record) if is_iri(finding.record) else []


def _values(view: View, statements: Sequence[Statement]) -> Values:
    found: Values = defaultdict(set)
    for name, value, is_inverse, description in statements:
        text = f"[ {description} ]" if value.kind == "blank" else view.words.short_value(value.text)
        # Spellings of one element have the same label, and so share a row.
        found[is_inverse, view.words.element(name)].add(
            f"{text} @{value.language}" if value.language else text
        )
    return dict(found)


def _group(view: View, members: Sequence[Finding], told: dict[str, Values]) -> None:
    words, first, shown = view.words, members[0], members[:_SIDE_BY_SIDE]
    key = view.run.profile.words[first.rule].details["key"]
    parts.text(first.value, "strong")
    entity = words.entity(first.entity)
    parts.aside(view.say("duplicates.why", count=len(members), entity=entity, key=key))
    headings = {"element": ""} | {f"record-{n}": str(n) for n in range(1, len(shown) + 1)}
    names = (Cell(*_link(view, each)) for each in shown)
    rows = [
        [Cell(view.say("column.record")), *names],
        _marked(view.say("duplicates.key"), [{each.value} for each in shown]),
    ]
    # A record that has gone from the source would make every row differ.
    if all(own := [told.get(each.record, {}) for each in shown]):
        rows += _compared(own)
    elif told:
        has_blanks = any(each.record.startswith("_:") for each in shown)
        parts.aside(view.say("duplicates.blank" if has_blanks else "duplicates.not_in_source"))
    st.html(tables.as_html(view, headings, rows, "even compared"))
    if rest := members[_SIDE_BY_SIDE:]:
        with st.expander(view.say("duplicates.more", count=len(rest))):
            tables.show(view, ["record"], ([Cell(*_link(view, e))] for e in rest[:_MOST_WAIVED]))


def _link(view: View, finding: Finding) -> tuple[str, str, str]:
    name, detail = name_of(finding, view.words)
    return name, view.href("records", show=finding.record), detail


def _compared(records: Sequence[Values]) -> Iterator[list[Cell]]:
    for row in sorted({row for each in records for row in each}):
        is_inverse, element = row
        yield _marked("← " * is_inverse + element, [each.get(row, set()) for each in records])


def _marked(element: str, values: Sequence[set[str]]) -> list[Cell]:
    """The sign is there for those who do not see the colour."""
    differs = any(each != values[0] for each in values)
    tone, shared = "differs" * differs, set.intersection(*values)
    # What a record has for itself comes first, so that a cut does not hide it.
    ordered = (sorted(own, key=lambda each: (each in shared, each)) for own in values)
    texts = ("\n".join(map(str, some(own, _MOST_VALUES))) if own else "–" for own in ordered)
    return [Cell(text, tone=tone) for text in ("≠ " * differs + element, *texts)]


def _decide(view: View, group: Group, members: Sequence[Finding], is_waived: bool) -> None:
    if not may_edit():
        return
    key = f"{view.dataset}-{group.rule}-{group.id}"
    if is_waived:
        undo = partial(_open_again, view, members)
        st.button(view.say("duplicates.undo"), f"open-{key}", on_click=parts.carry_out, args=[undo])
    else:
        act = partial(_say_they_differ, view, members)
        st.button(view.say("duplicates.differ"), key, on_click=parts.carry_out, args=[act])


def _selection(finding: Finding) -> Selection:
    """With the value, so that a record is reported again if it gets another's key later."""
    record = finding.own_name or finding.record
    return Selection(finding.entity, check=finding.check, record=record, value=finding.value)


def _say_they_differ(view: View, members: Sequence[Finding]) -> str:
    if len(members) > _MOST_WAIVED:
        raise KeurError("duplicates.too_many", limit=_MOST_WAIVED)
    reason = view.say("duplicates.differ")
    open_ones = (each for each in members if each.severity != "waived")
    waivers = [Waiver.of(view.dataset, _selection(each), reason, None) for each in open_ones]
    actions.waive(view.workspace, *waivers)
    return view.say("duplicates.waived_now", count=len(members))


def _open_again(view: View, members: Sequence[Finding]) -> str:
    own = set(map(_selection, members))
    waivers = [each for each in view.run.waivers if each.selection in own]
    if not waivers:
        raise KeurError("duplicates.wider_waiver")
    actions.unwaive(view.workspace, *waivers)
    return view.say("duplicates.open_now")
