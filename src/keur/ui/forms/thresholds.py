"""A dataset's thresholds."""

import streamlit as st

from keur.errors import KeurError
from keur.monitor.thresholds import MEASURES
from keur.runs.wording import Wording
from keur.ui import parts
from keur.ui.forms import Edit
from keur.ui.view import View

_USUAL_LIMITS = {"min_conforming": 95, "max_violations": 0, "min_present": 95, "max_loss": 10}


def form(view: View, edit: Edit) -> None:
    say, dataset = view.say, view.config.dataset(edit.place[-1])
    last = next(view.workspace.complete_runs(dataset.name), None)
    outline = last.profile if last else dataset.job.load_profile(view.workspace.imports).outline()
    words, listed = Wording(outline, view.language), edit.listed("thresholds")
    for index, each in enumerate(listed):
        scope = [
            words.entity(each.get("entity", "")) or say("threshold.all"),
            each.get("element") and words.element(each["element"]),
            words.check(each.get("check", "")),
        ]
        limits = [f"{say(f'form.{m}')}: {words.number(each[m])}" for m in MEASURES if m in each]
        sentence = " · ".join(filter(None, scope + limits))
        if parts.row_with_button(say("ui.remove"), edit.key(f"drop-{index}"), sentence):
            edit.save({"thresholds": listed[:index] + listed[index + 1 :]})
    first, second, third, fourth = st.columns([2, 3, 3, 1.5])
    entities = {"": say("ui.all")} | {
        each.name: words.entity(each.name) for each in outline.entities
    }
    entity = first.selectbox(say("column.entity"), list(entities), 0, entities.__getitem__)
    rows = outline.entity(entity).elements if entity else ()
    elements = {"": say("ui.all")} | {row.iri: words.element(row.iri, entity) for row in rows}
    element = second.selectbox(say("column.element"), list(elements), 0, elements.__getitem__)
    measure = third.selectbox(say("form.measure"), MEASURES, 0, lambda each: say(f"form.{each}"))
    highest = None if measure == "max_violations" else 100
    limit = fourth.number_input(say("form.limit"), 0, highest, _USUAL_LIMITS[measure])
    if st.button(say("form.add_threshold")):
        if measure == "min_present" and not element:
            raise KeurError("form.needs_element")
        scope_of_new = {
            key: name for key, name in {"entity": entity, "element": element}.items() if name
        }
        edit.save({"thresholds": [*listed, scope_of_new | {measure: limit}]})
