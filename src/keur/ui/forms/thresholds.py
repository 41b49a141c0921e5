"""A dataset's thresholds."""

import streamlit as st

from keur.errors import KeurError
from keur.monitor.thresholds import MEASURES
from keur.runs.wording import Wording
from keur.ui import actions, parts
from keur.ui.forms import Edit, number
from keur.ui.view import View

_USUAL_LIMITS = {"min_conforming": 95, "max_violations": 0, "min_present": 95, "max_loss": 10}


def form(view: View, name: str) -> None:
    say, edit = view.say, Edit(view, ("datasets", name), ["thresholds"])
    words, listed = _words(view, name), edit.listed("thresholds")
    for index, each in enumerate(listed):
        scope = [
            words.entity(each.get("entity", "")) or say("threshold.all"),
            each.get("element") and words.element(each["element"]),
            words.check(each.get("check", "")),
        ]
        limits = [f"{say(f'form.{m}')}: {words.number(each[m])}" for m in MEASURES if m in each]
        sentence = " · ".join(filter(None, scope + limits))
        if parts.row_with_button(say("ui.remove"), edit.key(f"drop-{index}"), sentence):
            edit.save({"thresholds": listed[:index] + listed[index + 1 :]}, "thresholds")
    first, second, third, fourth = st.columns([2, 3, 3, 1.5])
    entities = {"": say("ui.all")} | {
        each.name: words.entity(each.name) for each in words.profile.entities
    }
    entity = first.selectbox(
        say("column.entity"), list(entities), 0, entities.__getitem__, f"{name}-limited-entity"
    )
    rows = words.profile.entity(entity).elements if entity else ()
    elements = {"": say("ui.all")} | {row.iri: words.element(row.iri, entity) for row in rows}
    element = second.selectbox(
        say("column.element"), list(elements), 0, elements.__getitem__, f"{name}-limited-{entity}"
    )
    measure = third.selectbox(
        say("form.measure"), MEASURES, 0, lambda each: say(f"form.{each}"), f"{name}-measure"
    )
    usual = str(_USUAL_LIMITS[measure])
    limit = fourth.text_input(say("form.limit"), usual, key=f"{name}-limit-{measure}")
    if st.button(say("form.add_threshold"), key=f"{name}-add-threshold"):
        if measure == "min_present" and not element:
            raise KeurError("form.needs_element")
        given = {"entity": entity, "element": element}
        new = {key: text for key, text in given.items() if text} | {
            measure: number(limit.rstrip("% "))
        }
        changes = {"thresholds": listed if new in listed else [*listed, new]}
        actions.test_profile(view.config, view.workspace, name, edit.wanted(changes))
        edit.save(changes, "thresholds")


def _words(view: View, name: str) -> Wording:
    """Of the last run's profile, unless the dataset has been given another one since."""
    job, last = view.config.dataset(name).job, next(view.workspace.complete_runs(name), None)
    if last and last.manifest.job.profile == job.public().profile:
        return Wording(last.profile, view.language)
    return Wording(job.load_profile(view.workspace.imports).outline(), view.language)
