"""On the Profile page: the element that an editor has chosen to change, or to add."""

from functools import partial
from pathlib import Path

import streamlit as st

from keur.errors import KeurError
from keur.exports import house_rules
from keur.messages import in_language
from keur.monitor import adapting
from keur.profiles import builtin
from keur.profiles.model import Profile
from keur.profiles.outline import with_short_iris
from keur.sparql.targets import InstancesOf
from keur.ui import parts
from keur.ui.guard import may_edit
from keur.ui.house import form, review
from keur.ui.view import View


def show(view: View) -> None:
    place = st.empty()
    entity, element = view.parameter("entity"), view.parameter("change")
    if may_edit() and element and view.run.entity(entity):
        with place.container(border=True, key="house-form"), parts.explaining():
            words = view.words
            title = f"{words.entity(entity)}: {words.element_with_code(element, entity)}"
            parts.row_with_link(
                title, view.say("house.cancel"), view.href("profile", entity=entity)
            )
            form.show(view, entity, element, lambda: view.set(change=""))
    review.show(view)
    if may_edit():
        box = st.expander(view.say("house.add"), key="add-element", on_change="rerun")
        if box.open:
            with box, parts.explaining():
                _new_element(view)
        _without_settings(view)
    _offer_table(view)


def href(view: View, entity: str, element: str) -> str:
    return view.href("profile", entity=entity, change=element)


def _new_element(view: View) -> None:
    profile = form.saved_profile(view)
    names = [each.name for each in profile.entities if view.run.entity(each.name)]
    left, right = st.columns([1, 2])
    entity = left.selectbox(view.say("column.entity"), names, format_func=view.words.entity)
    labels = _addable(view, profile, entity) if entity else {}
    key = f"new-element-{entity}"

    def chosen() -> str:
        if text := st.session_state.get(key):
            st.session_state[key] = None
            known = [text] if text in labels else profile.elements_called(text)
            if not known:
                raise KeurError("house.no_iri", text=text)
            view.set(entity=entity, change=known[0])
        return ""

    right.selectbox(
        view.say("column.element"),
        labels,
        None,
        lambda each: labels.get(each, each),
        key=key,
        on_change=partial(parts.carry_out, chosen),
        placeholder=view.say("house.type_element"),
        accept_new_options=True,
    )


def _addable(view: View, profile: Profile, name: str) -> dict[str, str]:
    """First what the records use and no rule checks, and then the rest of the element set."""
    entity = next(each for each in profile.entities if each.name == name)
    terms = builtin.all_terms() if profile.is_standard else profile.element_set
    classes = [c for each in entity.targets if isinstance(each, InstancesOf) for c in each.classes]
    domains = set(terms.with_ancestors(map(terms.canonical, classes)))
    defined = {
        term.iri: in_language(term.labels, view.language) or term.name
        for term in terms.definitions.values()
        if term.domain in domains and not term.deprecated
    }
    result = view.run.entity(name)
    used = map(profile.element_set.canonical, (result and result.unchecked) or ())
    labels = {each: view.words.element_with_code(each) for each in used}
    for iri, label in sorted(defined.items(), key=lambda each: each[1].lower()):
        labels.setdefault(iri, f"{label} ({with_short_iris(iri, profile.prefixes)})")
    rows = {row.iri for row in entity.elements}
    return {iri: label for iri, label in labels.items() if iri not in rows}


def _without_settings(view: View) -> None:
    """Such a dataset is checked from the command line too, which has to be told of the table."""
    if view.dataset in view.config.datasets:
        return
    dataset = adapting.dataset_of(view.config, view.workspace, view.dataset)
    if unused := adapting.unused_table(dataset, view.workspace):
        parts.notice("warning", view.say("house.unused", file=str(unused)))
    elif dataset.job.house_rules and view.workspace.has_own(dataset.job.house_rules):
        parts.aside(view.say("house.no_settings", file=dataset.job.house_rules))


def _offer_table(view: View) -> None:
    """Only a table that came from the dashboard is handed out, never another file of the server."""
    location = view.run.manifest.job.house_rules
    if house_rules.of(view.run) and view.workspace.has_own(location) and Path(location).is_file():
        path = Path(location)
        parts.download(
            view,
            view.say("download.house_rules"),
            path.name,
            "application/octet-stream",
            lambda file: file.write(path.read_bytes()),
            location,
        )
