"""The form for one change: accept its guess, or type or pick a value."""

from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256
from typing import Literal

import streamlit as st

from keur.checks import CHECKS
from keur.exports import fixes, summary
from keur.fixing.new_values import NewValues
from keur.messages import in_language
from keur.rdf import Term
from keur.runs import groups
from keur.runs.decisions import Decision
from keur.runs.groups import Cause
from keur.runs.selection import Selection
from keur.ui import actions, live, parts
from keur.ui.guard import may_edit
from keur.ui.view import View

_MOST_SOUGHT = 100_000


def href(view: View, cause: Cause) -> str:
    kept = {name: view.parameter(name) for name in ("entity", "element")}
    return view.href("fixes", **kept, change=_name_of(view, cause))


def before_and_after(view: View, cause: Cause) -> tuple[str, str]:
    words, change = view.words, CHECKS[view.run.rules[cause.rule].check].change
    after = summary.suggested(cause, words)
    if change == "rename":
        return view.run.profile.short(cause.element), after
    unnamed = view.say("fix.no_value_yet" if change == "add" else "fix.any_value")
    return words.short_value(cause.value) or unnamed, after


def can_decide(view: View, cause: Cause) -> bool:
    return cause.certainty == "guess" or bool(_action(view, cause))


def deciding_on(
    view: View, wish: Decision, typed: Callable[[], str | None] = lambda: ""
) -> Callable[[], str]:
    """What a button does. `typed` gives None if the form has gone by then."""

    def decide() -> str:
        if (text := typed()) is None:
            return ""
        decision = actions.decide(view.workspace, view.run, wish, text, view.words)
        view.set(change="")
        return fixes.decision(decision, view.words)

    return decide


def show(view: View) -> None:
    # Streamlit knows an expander by its position, so this place is kept also while it is empty.
    place = st.empty()
    if not (may_edit() and view.parameter("change")):
        return
    wanted = Selection(view.parameter("entity"), view.parameter("element"))
    causes = groups.changes(view.run, wanted, _MOST_SOUGHT)
    cause = next((e for e in causes if _name_of(view, e) == view.parameter("change")), None)
    with place.container(border=True, key="fix-form"), parts.explaining():
        if cause:
            _form(view, cause)
        else:
            parts.notice("warning", view.say("fix.change_gone"))


def _form(view: View, cause: Cause) -> None:
    words, entity = view.words, view.run.rules[cause.rule].entity
    before, after = before_and_after(view, cause)
    title = f"{words.entity(entity)}: {words.element_with_code(cause.element, entity)}"
    back = view.href("fixes", **{name: view.parameter(name) for name in ("entity", "element")})
    parts.row_with_link(title, view.say("house.cancel"), back)
    parts.text(f"{view.say('word.records', count=cause.records)}: {before}", "strong")
    parts.aside(words.rule(view.run.rules[cause.rule]))
    wish = Decision(view.dataset, "accept", cause.element, entity, cause.value)
    if cause.certainty == "guess":
        guess, act = view.say("fix.guess", value=after), deciding_on(view, wish)
        parts.row_with_action(guess, view.say("fix.accept"), f"accept-one-{wish.id}", act)
    if action := _action(view, cause):
        _new_value(view, replace(wish, action=action))


def _new_value(view: View, wish: Decision) -> None:
    key = f"new-value-{wish.id}"
    listed = NewValues(
        live.profile(view, view.run.manifest.job), wish.entity, wish.element
    ).listed()
    choices = {_label(view, term, labels): term for term, labels in listed.items()}

    def typed() -> str | None:
        if key not in st.session_state:
            return None
        text = st.session_state[key] or ""
        return _exactly(choices[text]) if text in choices else text

    with st.form(f"form-{key}", border=False):
        label = view.say(f"fix.field.{wish.action}")
        if choices:
            hint = view.say("fix.pick_or_type")
            options = sorted(choices, key=str.casefold)
            st.selectbox(label, options, None, key=key, placeholder=hint, accept_new_options=True)
        else:
            st.text_input(label, key=key)
        act = deciding_on(view, wish, typed)
        st.form_submit_button(
            view.say(f"fix.do.{wish.action}"), on_click=parts.carry_out, args=[act]
        )


def _action(view: View, cause: Cause) -> Literal["replace", "fill", ""]:
    """What typing a value would mean for this change, if anything."""
    mendable, rule = view.run.mendable, view.run.rules[cause.rule]
    if cause.value:
        return "replace" if rule in mendable.replaceable_rules(rule.entity) else ""
    is_open = cause.certainty != "certain" and rule in mendable.fillable_rules(rule.entity)
    return "fill" if is_open else ""


def _name_of(view: View, cause: Cause) -> str:
    """For the URL. It holds in later runs too, and tells nothing about the value."""
    rule = view.run.rules[cause.rule]
    own = (rule.id, cause.element, cause.severity, cause.value, cause.suggestion, cause.datatype)
    return sha256(ascii(own).encode()).hexdigest()[:10]


def _label(view: View, term: Term, labels: dict[str, str]) -> str:
    code = view.run.profile.short(term.text) if term.kind == "iri" else view.words.suggestion(term)
    return f"{in_language(labels, view.language)} ({code})" if labels else code


def _exactly(term: Term) -> str:
    if term.kind == "iri":
        return f"<{term.text}>"
    ending = f"^^<{term.datatype}>" if term.datatype else term.language and f"@{term.language}"
    return f'"{term.text}"{ending}'
