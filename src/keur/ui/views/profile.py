"""The profile as the run used it, and what it leaves out."""

from collections.abc import Sequence

import streamlit as st

from keur.exports import house_rules, summary
from keur.messages import Parameter, in_language
from keur.profiles.outline import HouseRule, Section
from keur.rdf import is_web_address
from keur.ui import drafts, live, parts, tables
from keur.ui.guard import may_edit
from keur.ui.house import choosing
from keur.ui.tables import Cell
from keur.ui.view import View

_MOST_AT_ONCE = 5
_FACTS = ("maximum", "methods", "range", "values")


def show(view: View) -> None:
    run, words = view.run, view.words
    choosing.show(view)
    drafts.offer_table(view)
    if notes := list(filter(summary.is_for_author, run.manifest.notes)):
        with st.expander(view.say("ui.for_the_author", count=len(notes))):
            parts.notice(
                "info", *(parts.without_upload_folder(e.text(view.language)) for e in notes)
            )
    parts.aside(view.say("ui.profile_key"))
    entities = run.profile.entities
    if len(entities) > _MOST_AT_ONCE:
        largest = sorted(
            run.manifest.entities,
            key=lambda each: (
                not each.records,
                each.name in run.profile.folded,
                -(each.records or 0),
            ),
        )
        entities = (run.profile.entity(parts.choose_entity(view, [e.name for e in largest])),)
    _house_rules_elsewhere(view, entities)
    for entity in entities:
        parts.heading(words.entity(entity.name))
        _elements(view, entity)
        _unchecked_properties(view, entity.name)
    _remarks(view, entities)
    _linked_sites(view)
    if unchecked := run.manifest.unchecked_classes:
        st.subheader(view.say("ui.unchecked_classes"), anchor=False)
        classes = [(count, _term(view, name)) for name, count in unchecked.items()]
        tables.show(view, ["records", "class"], classes, "long")
    _uncovered(view)


def _house_rules_elsewhere(view: View, shown: Sequence[Section]) -> None:
    """Those on other entities, and on shapes that have no records of their own."""
    names = {each.name for each in shown}
    if others := [each for each in house_rules.of(view.run) if each.entity not in names]:
        parts.notice("info", *(house_rules.sentence(each, view.words) for each in others))


def _elements(view: View, entity: Section) -> None:
    rules = [each for each in house_rules.of(view.run) if each.entity == entity.name]
    checked = {row.iri for row in entity.elements}
    off = {each.element: each.was for each in rules if each.was and each.element not in checked}
    elements = [*entity.elements, *off.values()]
    groups = dict.fromkeys(row.group for row in elements)
    if others := [each for each in rules if each.element not in {*checked, *off}]:
        parts.notice("info", *(house_rules.sentence(each, view.words) for each in others))
    facts = [name for name in _FACTS if any(row.facts.get(name) for row in entity.elements)]
    has_house_column = bool(house_rules.of(view.run)) or may_edit()
    for group in groups:
        if group:
            title = view.words.group(group)
            if group in entity.mandatory_groups:
                title += f" · {view.say('obligation.M')}"
            parts.text(title, "strong")
        rows = [
            (
                _term(view, row.iri, entity.name),
                "–" if row.iri in off else row.obligation,
                *(_fact(view, "" if row.iri in off else row.facts.get(name, "")) for name in facts),
                *[_house_rule(view, entity.name, row.iri, rules)] * has_house_column,
            )
            for row in elements
            if row.group == group
        ]
        columns = ["element", "obligation", *facts, *["house_rule"] * has_house_column]
        tables.show(view, columns, rows, "stacked even")


def _house_rule(view: View, entity: str, element: str, rules: Sequence[HouseRule]) -> Cell:
    """For an editor it is also the way to the form."""
    href = choosing.href(view, entity, element) if may_edit() else ""
    if not (own := [each for each in rules if each.element == element]):
        return Cell(view.say("house.edit") if href else "", href)
    changes = "; ".join(view.words.text(said) for e in own for said in house_rules.changes(e))
    notes = " ".join(dict.fromkeys(house_rules.note(each, view.words) for each in own))
    return Cell(changes, href, notes.strip(), "house")


def _fact(view: View, fact: Parameter) -> str:
    """Each of a shape's rules has a line of its own, or else they would read as one sentence."""
    if isinstance(fact, tuple) and len(fact) > 1 and view.run.profile.origins is not None:
        return "\n".join(f"• {view.words.text(each)}" for each in fact)
    return view.words.text(fact)


def _unchecked_properties(view: View, name: str) -> None:
    entity = view.run.entity(name)
    if entity and entity.unchecked:
        parts.text(view.say("ui.unchecked_properties", count=len(entity.unchecked)), "strong")
        rows = [
            (
                count,
                _term(view, iri),
                Cell(view.say("house.add_this"), choosing.href(view, name, iri)),
            )
            for iri, count in entity.unchecked.items()
        ]
        columns = ["records", "element", *["house_rule"] * may_edit()]
        tables.show(view, columns, (row[: len(columns)] for row in rows), "short")


def _uncovered(view: View) -> None:
    """Across all entities, and with what only other resources than the records use."""
    uncovered = view.run.manifest.uncovered
    st.subheader(view.say("ui.uncovered"), anchor=False)
    parts.aside(view.say("ui.uncovered_explained", count=len(uncovered)))
    if uncovered:
        tables.show(view, ["element"], sorted([_term(view, iri)] for iri in uncovered), "short")


def _term(view: View, iri: str, entity: str = "") -> Cell:
    """Its name leads to its definition."""
    label, code = view.words.element(iri, entity), view.run.profile.short(iri)
    return Cell(label, iri if is_web_address(iri) else "", "" if code in label else code)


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
            tables.show(view, ["links", "site", "checked_prefix"], rows, "long")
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
