"""One entity's elements: how complete each is, and what is wrong with it."""

import streamlit as st

from keur.ui import charts, parts
from keur.ui import element as element_page
from keur.ui.house import review
from keur.ui.view import View


def show(view: View) -> None:
    run, words = view.run, view.words
    left, right = st.columns([1, 2])
    folded_last = sorted(run.manifest.entities, key=lambda each: each.name in run.profile.folded)
    entities = {entity.name: entity for entity in folded_last}
    filled = next((name for name, entity in entities.items() if entity.records), None)
    with left:
        name = view.choose(
            "entity", view.say("column.entity"), list(entities), words.entity, ["element"], filled
        )
    entity, rows = entities[name], run.profile.entity(name).elements
    with right:
        element = parts.choose_element(view, words, name)
    if element:
        element_page.show(view, entity, element)
        return
    review.show(view)
    if not entity.records or not (rows or run.totals.offenders.get(name)):
        parts.notice("info", view.say("ui.nothing_for_entity", entity=words.entity(name)))
    else:
        parts.aside(view.say("ui.click_element"))
        charts.show(charts.completeness(view, entity), f"elements-{name}")
