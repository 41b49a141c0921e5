"""One entity's elements: how complete each is, and what is wrong with it."""

from functools import partial

import streamlit as st

from keur.engine.standalone import readable
from keur.exports.tables import write_csv
from keur.runs.findings import Filter
from keur.runs.manifest import EntityResult
from keur.ui import causes, charts, live, parts
from keur.ui.view import View


def show(view: View) -> None:
    run, words = view.run, view.words
    left, right = st.columns([1, 2])
    entities = {entity.name: entity for entity in run.manifest.entities}
    filled = next((name for name, entity in entities.items() if entity.records), None)
    with left:
        name = view.choose(
            "entity", view.say("column.entity"), list(entities), words.entity, ["element"], filled
        )
    entity, rows = entities[name], run.profile.entity(name).elements
    with right:
        element = parts.choose_element(view, words, name)
    if element:
        _element(view, entity, element)
    elif not entity.records or not rows:
        parts.notice("info", view.say("ui.nothing_for_entity", entity=words.entity(name)))
    else:
        parts.aside(view.say("ui.click_element"))
        if clicked := charts.show(charts.completeness(run, entity, words), f"elements-{name}"):
            element, check, severity = clicked
            page = "records" if check else "elements"
            view.go(page, entity=name, element=element, check=check, severity=severity)


def _element(view: View, entity: EntityResult, element: str) -> None:
    run, words = view.run, view.words
    index, row = next(
        (at, row)
        for at, row in enumerate(run.profile.entity(entity.name).elements)
        if row.iri == element
    )
    wanted, present = Filter(entity.name, element), entity.present[index]
    parts.heading(words.element_with_code(element, entity.name))
    parts.address(element)
    amount = (
        words.say("word.not_checked")
        if present is None
        else words.part_of(present, entity.records or 0)
    )
    parts.text(
        view.say(
            "ui.present_in", obligation=view.say(f"obligation.{row.obligation}"), amount=amount
        )
    )
    rules = {
        at: rule
        for at, rule in enumerate(run.rules)
        if (rule.entity, rule.element) == (entity.name, element)
    }
    st.subheader(view.say("ui.rules"), anchor=False)
    with st.container(gap="xsmall"):
        for at, rule in rules.items():
            tallies = [tally for _, tally in run.tallies(wanted) if tally.rule == at]
            found = (
                f"{view.say('word.records', count=each.records)} ({words.severity(each.severity)})"
                for each in tallies
            )
            outcome = ", ".join(found) or view.say("outcome." + rule.outcome.replace(" ", "_"))
            mark = "✗" if tallies else "✓" if rule.outcome == "passed" else "–"
            sentence = f"{mark}  {words.rule(rule)} — {outcome}"
            if tallies:
                parts.row_with_link(
                    view,
                    sentence,
                    view.say("ui.show_records"),
                    entity=entity.name,
                    element=element,
                    check=rule.check,
                )
            else:
                parts.text(sentence)
    causes.show(view, wanted, view.say("ui.bad_values"), only_fixable=False)
    if present is not None and present < (entity.records or 0):
        _lacking(view, entity.name, index, (entity.records or 0) - present)
    with st.expander("SPARQL"):
        at = st.selectbox(
            view.say("column.rule"), list(rules), format_func=lambda at: words.rule(rules[at])
        )
        remarks = [words.rule(rules[at]), view.say("caveat.narrowed")]
        remarks += [view.say(f"caveat.{rules[at].caveat}")] if rules[at].caveat else []
        st.code(readable(run.queries.rules[at], remarks, run.profile.prefixes), "sparql")


def _lacking(view: View, entity: str, index: int, count: int) -> None:
    if not st.toggle(view.say("ui.list_lacking", count=count), key=f"lacking-{entity}-{index}"):
        return
    with live.asking(view):
        records = live.lookups(view).lacking(view.run, entity, index)
        parts.aside(view.say("ui.as_it_is_now"))
        parts.table(view, ["record", "iri"], [(label, iri) for iri, label in records[:1000]])
        element = view.run.profile.entity(entity).elements[index]
        rows = [(entity, iri, label, element.iri) for iri, label in records]
        write = partial(
            write_csv, columns=["entity", "record", "record_label", "element"], rows=rows
        )
        label = view.say("download.lacking", count=len(rows))
        parts.download(
            label, f"{view.dataset}-without-{element.name}.csv", "text/csv", write, "get-lacking"
        )
