"""One element: its rules, how complete it is, and what is in it."""

from functools import partial

import streamlit as st

from keur.exports import house_rules
from keur.files.safe_csv import write_csv
from keur.messages import in_language
from keur.rdf import is_iri
from keur.runs.manifest import EntityResult, RuleResult
from keur.runs.selection import Selection
from keur.sparql.writer import comment
from keur.ui import causes, live, parts, tables
from keur.ui.house import form, review
from keur.ui.tables import Cell
from keur.ui.view import View

_MOST_LACKING = 1000


def show(view: View, entity: EntityResult, element: str) -> None:
    run, words = view.run, view.words
    index, (row, present, applicable) = next(
        (position, each)
        for position, each in enumerate(run.presence(entity))
        if each[0].iri == element
    )
    parts.heading(words.element_with_code(element, entity.name))
    if is_iri(element):
        parts.address(element)
    amount = (
        words.say("word.not_checked")
        if present is None
        else words.part_of(present, applicable or 0)
    )
    obligation = view.say(f"obligation.{row.obligation}")
    sentence = view.say("ui.present_in", obligation=obligation, amount=amount)
    counted = view.say("ui.counted_where", condition=row.condition) if row.condition else ""
    parts.text(f"{sentence} {counted}".strip())
    if row.remark:
        parts.notice("info", view.say("ui.remark", text=in_language(row.remark, view.language)))
    changed = (e for e in house_rules.of(run) if (e.entity, e.element) == (entity.name, element))
    if said := [house_rules.sentence(each, words) for each in changed]:
        parts.notice("info", *said)
    with st.container():
        form.offer(view, entity.name, element)
        review.show(view)
    rules = [each for each in run.rules if (each.entity, each.element) == (entity.name, element)]
    if rules:
        _rules(view, rules)
    causes.show(view, Selection(entity.name, element))
    if present != 0:
        left, right = st.columns([3, 2], gap="medium")
        with left:
            _commonest(view, entity.name, index)
        with right:
            _spellings(view, entity, index)
    if present is not None and present < (entity.records or 0) and not row.condition:
        _lacking(view, entity.name, index, (entity.records or 0) - present)
    if with_query := [each for each in rules if run.queries.rules[each.number]]:
        with st.expander("SPARQL"):
            rule = st.selectbox(view.say("column.rule"), with_query, format_func=words.rule)
            remarks = [words.rule(rule), view.say("caveat.narrowed")]
            remarks += [view.say(f"caveat.{rule.caveat}")] if rule.caveat else []
            st.code("\n".join([*map(comment, remarks), run.queries.rules[rule.number]]), "sparql")


def _rules(view: View, rules: list[RuleResult]) -> None:
    st.subheader(view.say("ui.rules"), anchor=False)
    with st.container(gap="xsmall"):
        for rule in rules:
            wanted = view.run.selection_of(rule, rule.element)
            tallies = [tally for _, tally in view.run.tallies(wanted) if tally.rule == rule.number]
            found = (
                f"{view.say('word.records', count=t.records)} ({view.words.severity(t.severity)})"
                for t in tallies
            )
            outcome = ", ".join(found) or view.say("outcome." + rule.outcome.replace(" ", "_"))
            mark = {"violated": "✗", "passed": "✓"}.get(rule.outcome, "–")
            sentence = f"{mark}  {view.words.rule(rule)} — {outcome}"
            if tallies:
                parts.row_with_records(view, sentence, wanted)
            else:
                parts.text(sentence)


def _commonest(view: View, entity: str, index: int) -> None:
    st.subheader(view.say("ui.commonest"), anchor=False)
    if not (live.is_quick(view) or st.toggle(view.say("ui.load_source"))):
        return
    with live.asking(view):
        rows = [
            (records, view.words.short_value(value.text))
            for value, records in live.lookups(view).commonest(entity, index)
            if value.kind != "blank"
        ]
        if rows:
            tables.show(view, ["records", "value"], rows)
        parts.aside(view.say("ui.as_it_is_now" if rows else "ui.only_blank_values"))


def _spellings(view: View, entity: EntityResult, index: int) -> None:
    st.subheader(view.say("ui.spellings"), anchor=False)
    if not entity.spellings:
        parts.aside(view.say("ui.needs_new_run"))
    elif used := sorted(entity.spellings[index].items(), key=lambda each: -each[1]):
        rows = [(records, view.words.element_with_code(name)) for name, records in used]
        tables.show(view, ["records", "element"], rows)


def _lacking(view: View, entity: str, index: int, count: int) -> None:
    if not st.toggle(view.say("ui.list_lacking", count=count), key=f"lacking-{entity}-{index}"):
        return
    with live.asking(view):
        records = live.lookups(view).lacking(entity, index)
        parts.aside(view.say("ui.as_it_is_now"))
        ways = [each.owner.way and view.words.way(each.owner.way) for each in records]
        shown = (
            (Cell(way or each.label, aside=way and each.label), each.iri or each.owner.iri)
            for each, way in zip(records[:_MOST_LACKING], ways, strict=False)
        )
        tables.show(view, ["record", "iri"], shown, "long")
        if len(records) > _MOST_LACKING:
            parts.aside(view.say("ui.first_only", shown=_MOST_LACKING))
        element = view.run.profile.entity(entity).elements[index]
        write = partial(
            write_csv,
            columns=["entity", "record", "record_label", "element", "owner", "way"],
            rows=[
                (entity, each.iri or "[]", each.label, element.iri, each.owner.iri, way)
                for each, way in zip(records, ways, strict=True)
            ],
            separator=view.separator,
        )
        label, name = view.say("download.lacking", count=len(records)), f"without-{element.name}"
        content = f"{view.run.id} {entity} {index}"
        parts.download(view, label, f"{view.dataset}-{name}.csv", "text/csv", write, content)
