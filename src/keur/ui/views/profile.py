"""The profile as the run used it, and what it leaves out."""

from collections.abc import Sequence

import streamlit as st

from keur.messages import in_language
from keur.profiles.outline import Element, Section
from keur.rdf import is_web_address
from keur.ui import drafts, live, parts
from keur.ui.view import View

_MOST_AT_ONCE = 5
_WIDTHS = {
    "element": 250,
    "code": 120,
    "obligation": 80,
    "maximum": 50,
    "methods": 110,
    "range": 110,
    "values": 150,
}


def show(view: View) -> None:
    run, words = view.run, view.words
    link = st.column_config.LinkColumn(display_text=":material/open_in_new:", width=80)
    settings = {name: {"width": width} for name, width in _WIDTHS.items()} | {"definition": link}
    drafts.offer_table(view)
    parts.aside(view.say("ui.profile_key"))
    entities = run.profile.entities
    if len(entities) > _MOST_AT_ONCE:
        largest = sorted(run.manifest.entities, key=lambda each: -(each.records or 0))
        entities = (run.profile.entity(parts.choose_entity(view, [e.name for e in largest])),)
    is_wordy = run.profile.origins is not None
    for entity in entities:
        parts.heading(words.entity(entity.name))
        for group in dict.fromkeys(row.group for row in entity.elements):
            if group:
                title = words.group(group)
                if group in entity.mandatory_groups:
                    title += f" · {view.say('obligation.M')}"
                parts.text(title, "strong")
            rows = [_cells(view, entity, row) for row in entity.elements if row.group == group]
            parts.table(view, [*_WIDTHS, "definition"], rows, None, 200, settings, wraps=is_wordy)
    _remarks(view, entities)
    _linked_sites(view)
    if unchecked := run.manifest.unchecked_classes:
        st.subheader(view.say("ui.unchecked_classes"), anchor=False)
        classes = [(count, words.element_with_code(name)) for name, count in unchecked.items()]
        parts.table(view, ["records", "class"], classes, settings={"records": {"width": 70}})
    st.subheader(view.say("ui.uncovered"), anchor=False)
    parts.aside(view.say("ui.uncovered_explained", count=len(run.manifest.uncovered)))
    if run.manifest.uncovered:
        others = sorted(
            (words.element(iri), run.profile.short(iri), _link(iri))
            for iri in run.manifest.uncovered
        )
        parts.table(view, ["element", "code", "definition"], others, settings={"definition": link})


def _linked_sites(view: View) -> None:
    st.subheader(view.say("ui.linked_sites"), anchor=False)
    parts.aside(view.say("ui.linked_sites_explained"))
    if not (live.is_quick(view) or st.toggle(view.say("ui.load_source"))):
        return
    prefixes = [each.prefix for each in view.run.manifest.job.links]
    with live.asking(view):
        rows = [
            (
                links,
                site,
                ", ".join(
                    each for each in prefixes if each.startswith(site) or site.startswith(each)
                ),
            )
            for site, links in live.lookups(view).linked_sites
        ]
        if rows:
            parts.table(
                view, ["links", "site", "checked_prefix"], rows, settings={"links": {"width": 70}}
            )
        else:
            parts.text(view.say("word.none").capitalize())


def _remarks(view: View, entities: Sequence[Section]) -> None:
    words = view.words
    remarks = [
        f"{words.entity(entity.name)}, {words.element(row.iri, entity.name)}: "
        + in_language(row.remark, view.language)
        for entity in entities
        for row in entity.elements
        if row.remark and not row.is_remark_checked
    ]
    if remarks or not view.run.format.has_details:
        st.subheader(view.say("ui.unchecked_remarks"), anchor=False)
        parts.text("\n".join(remarks) or view.say("ui.needs_new_run"))


def _cells(view: View, entity: Section, row: Element) -> tuple[str | None, ...]:
    words = view.words
    return (
        words.element(row.iri, entity.name),
        view.run.profile.short(row.iri),
        row.obligation,
        words.text(row.facts.get("maximum") or "–"),
        *(words.text(row.facts.get(name, "")) for name in ("methods", "range", "values")),
        _link(row.iri),
    )


def _link(iri: str) -> str | None:
    return iri if is_web_address(iri) else None
