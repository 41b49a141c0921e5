"""The form for one change: accept its guess, or type or pick a value."""

from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256
from typing import Literal

import streamlit as st

from keur.checks import CHECKS
from keur.errors import KeurError
from keur.exports import fixes, summary
from keur.fixing import deciding
from keur.fixing.new_values import NewValues
from keur.messages import in_language, some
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
    if cause.value != cause.value.strip():
        return view.say("word.quoted", text=cause.value), after
    unnamed = view.say("fix.no_value_yet" if change == "add" else "fix.any_value")
    return words.short_value(cause.value) or unnamed, after


def can_decide(view: View, cause: Cause) -> bool:
    return cause.certainty in ("guess", "decided") or bool(_action(view, cause))


def deciding_on(
    view: View, wish: Decision, typed: Callable[[], str | None] = lambda: ""
) -> Callable[[], str]:
    """What a button does. `typed` gives None if the form has gone by then."""

    def decide() -> str:
        if (text := typed()) is None:
            return ""
        decision, replaced = actions.decide(view.workspace, view.run, wish, text, view.words)
        view.set(change="")
        own, *others = (fixes.decision(each, view.words) for each in (decision, *replaced))
        in_place_of = (view.say("fix.in_place_of", decision=each) for each in others)
        return " ".join([view.say("fix.saved", decision=own), *in_place_of])

    return decide


def decision_row(view: View, decision: Decision, key: str) -> None:
    """What was decided and by whom, with a button to take it back."""
    words = view.words

    def take_back() -> str:
        actions.undecide(view.workspace, decision, words)
        view.set(change="")
        return view.say("fix.removed", id=decision.id)

    covers = view.say("fix.covers", count=deciding.covered(view.run, decision))
    when = words.moment(decision.when) if decision.when else ""
    label = view.say("ui.remove") if may_edit() else ""
    asides = (covers, decision.by, when, decision.id)
    parts.row_with_action(fixes.decision(decision, words), label, key, take_back, *asides)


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
            _form(view, cause, causes)
        else:
            parts.notice("warning", view.say("fix.change_gone"))


def _form(view: View, cause: Cause, causes: list[Cause]) -> None:
    words, entity = view.words, view.run.rules[cause.rule].entity
    before, _ = before_and_after(view, cause)
    title = f"{words.entity(entity)}: {words.element_with_code(cause.element, entity)}"
    back = view.href("fixes", **{name: view.parameter(name) for name in ("entity", "element")})
    parts.row_with_link(title, view.say("house.cancel"), back)
    parts.text(f"{view.say('word.records', count=cause.records)}: {before}", "strong")
    parts.aside(view.say("fix.rule", rule=words.rule(view.run.rules[cause.rule])))
    if current := next((each for each in view.run.decisions if each.id == cause.decision), None):
        decision_row(view, current, f"undecide-shown-{current.id}")
    wish = Decision(view.dataset, "accept", cause.element, entity, cause.value)
    if cause.certainty == "guess":
        _guess(view, cause, wish, causes)
    if action := _action(view, cause):
        _new_value(view, replace(wish, action=action))


def _guess(view: View, cause: Cause, wish: Decision, causes: list[Cause]) -> None:
    """Records that lack an element may each have another guess, and one decision takes them all."""
    others = [
        f"{before_and_after(view, each)[1]} ({view.say('word.records', count=each.records)})"
        for each in causes
        if each.certainty == "guess" and each is not cause and wish.old in ("", each.value)
        if (each.element, view.run.rules[each.rule].entity) == (wish.element, wish.entity)
    ]
    guess = view.say("fix.guess", value=before_and_after(view, cause)[1])
    also = view.say("fix.accepts_too", guesses=some(others)) if others else ""
    key, act = f"accept-one-{wish.id}", deciding_on(view, wish)
    parts.row_with_action(guess, view.say("fix.accept"), key, act, also)


def _new_value(view: View, wish: Decision) -> None:
    key = f"new-value-{wish.id}"
    listed = NewValues(
        live.profile(view, view.run.manifest.job), wish.entity, wish.element
    ).listed()
    choices = {_label(view, term, labels): term for term, labels in listed.items()}

    def typed() -> str | None:
        if key not in st.session_state:
            return None
        text, picked = st.session_state[key], st.session_state.get(f"pick-{key}")
        if text.strip() and picked:
            raise KeurError("fix.picked_and_typed")
        return _exactly(choices[picked]) if picked else str(text)

    with st.form(f"form-{key}", border=False):
        label = view.say(f"fix.field.{wish.action}")
        if choices:
            # A list that also takes new values drops what was typed unless Enter is pressed.
            options, hint = sorted(choices, key=str.casefold), view.say("fix.pick")
            st.selectbox(label, options, None, key=f"pick-{key}", placeholder=hint)
        st.text_input(view.say("fix.or_type") if choices else label, key=key)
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
