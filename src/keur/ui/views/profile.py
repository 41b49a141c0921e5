"""The profile as the run used it, and what it leaves out."""

import streamlit as st

from keur.profiles.model import Element, Entity
from keur.rdf import is_web_address
from keur.ui import parts
from keur.ui.view import View

_WIDTHS = {
    "element": 230,
    "code": 110,
    "obligation": 80,
    "maximum": 50,
    "methods": 110,
    "range": 110,
    "values": 170,
}


def show(view: View) -> None:
    run, words = view.run, view.words
    link = st.column_config.LinkColumn(display_text=":material/open_in_new:", width=80)
    settings = {name: {"width": width} for name, width in _WIDTHS.items()} | {"definition": link}
    parts.aside(view.say("ui.profile_key"))
    for entity in run.profile.entities:
        parts.heading(words.entity(entity.name))
        for group in dict.fromkeys(row.group for row in entity.elements):
            if group:
                is_mandatory = group in entity.mandatory_groups
                parts.text(
                    words.group(group) + f" · {view.say('obligation.M')}" * is_mandatory, "strong"
                )
            rows = [_cells(view, entity, row) for row in entity.elements if row.group == group]
            parts.table(view, [*_WIDTHS, "definition"], rows, most_rows=200, settings=settings)
    st.subheader(view.say("ui.uncovered"), anchor=False)
    parts.aside(view.say("ui.uncovered_explained", count=len(run.manifest.uncovered)))
    if run.manifest.uncovered:
        others = sorted(
            (words.element(iri), run.profile.short(iri), _link(iri))
            for iri in run.manifest.uncovered
        )
        parts.table(view, ["element", "code", "definition"], others, settings={"definition": link})


def _cells(view: View, entity: Entity, row: Element) -> tuple[str | None, ...]:
    words = view.words
    return (
        words.element(row.iri, entity.name),
        view.run.profile.short(row.iri),
        row.obligation,
        str(row.maximum or "–"),
        " / ".join(row.methods) or (words.methods(row) if len(row.allowed_kinds) < 3 else ""),
        words.ranges(row),
        words.values(row) or ", ".join(row.authorities),
        _link(row.iri),
    )


def _link(iri: str) -> str | None:
    return iri if is_web_address(iri) else None
