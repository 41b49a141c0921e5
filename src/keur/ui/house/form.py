"""The form for one element. Each field is a cell of its house rule, which may stay empty."""

from collections.abc import Callable, Iterator, Mapping
from hashlib import sha256

import streamlit as st

from keur.errors import KeurError
from keur.exports import house_rules
from keur.messages import Parameter, in_language
from keur.monitor.adapting import dataset_of
from keur.profiles.house.writing import Edit, as_picklist, own_rule
from keur.profiles.model import Profile
from keur.profiles.outline import NONE, Element, HouseRule, with_short_iris
from keur.profiles.tables.obligations import WRITTEN, stated_in
from keur.runs.wording import Wording
from keur.ui import live, parts
from keur.ui.guard import may_edit
from keur.ui.house import pending
from keur.ui.view import View

Fields = dict[str, str]
_OF_A_LIST = ("valueConstraint", "valueConstraintType")
_SAYING_THE_SAME = {"obligation": ("mandatory", "minCount"), "repeatable": ("maxCount",)}


def offer(view: View, entity: str, element: str) -> None:
    if not may_edit():
        return
    box = st.expander(view.say("house.change"), key=f"change-{entity}-{element}", on_change="rerun")
    if box.open:
        with box, parts.explaining():
            show(view, entity, element)


def saved_profile(view: View) -> Profile:
    """As the dataset has it now, which may be newer than the run."""
    return live.profile(view, dataset_of(view.config, view.workspace, view.dataset).job)


def show(view: View, entity: str, element: str, after: Callable[[], None] = lambda: None) -> None:
    """`after` is called once the change has been kept."""
    saved, unsaved = saved_profile(view), pending.of(view)
    element = saved.element_set.canonical(element)
    stored = own_rule(saved.house_rules, entity, element)
    was = stored.was if stored else _element_in(saved, entity, element)
    rule = own_rule((unsaved.proposal.profile if unsaved else saved).house_rules, entity, element)
    label = Wording(saved.outline([element]), view.language).element(element, entity)
    shown = _fields_of(rule, view.language)
    # A form that was filled in for another rule must not count for this one.
    key = "house-" + sha256(repr((view.dataset, entity, element, shown)).encode()).hexdigest()[:12]

    def keep() -> str:
        if key + "note" not in st.session_state:
            # This is a second press, which came when the first had done away with the form.
            return ""
        typed = {name: st.session_state.get(key + name, shown[name]) for name in shown}
        cells = dict(_changed_cells(_fields_of(stored, view.language), typed))
        if not (stored or was or cells.keys() - {"note"}):
            cells["obligation"] = "O"
        others = [e for e in pending.edits(view) if (e.entity, e.element) != (entity, element)]
        if not stored and not any(text for column, text in cells.items() if column != "note"):
            if len(others) == len(pending.edits(view)):
                raise KeurError("house.nothing_chosen")
            cells = {}
        own = Edit(entity, element, cells, with_short_iris(element, saved.prefixes), label)
        pending.put(view, [*others, own] if cells else others)
        after()
        return view.say("house.kept")

    every = [e for e in saved.house_rules if (e.entity, e.element) == (entity, element)]
    if every[1:] or any(_is_beyond_the_form(each) for each in every):
        said = (house_rules.sentence(each, view.words) for each in every)
        parts.notice("info", *said, view.say("house.more_in_table"))
    with st.form(key, border=False):
        _fields(view, key, shown, was, is_stored=bool(stored), is_table=not saved.is_standard)
        st.form_submit_button(view.say("house.keep"), on_click=parts.carry_out, args=[keep])
        parts.aside(view.say("house.not_added_yet"))


def _is_beyond_the_form(rule: HouseRule) -> bool:
    shown = {"obligation", "repeatable", "severity", "scheme"}
    return bool(rule.cells.keys() - shown - set(_OF_A_LIST if rule.allowed else ()))


def _element_in(profile: Profile, entity: str, element: str) -> Element | None:
    rows = (row for each in profile.entities if each.name == entity for row in each.elements)
    return next((row for row in rows if row.iri == element), None)


def _fields(
    view: View, key: str, shown: Fields, was: Element | None, is_stored: bool, is_table: bool
) -> None:
    say, text = view.say, view.words.text

    def choose(name: str, usual: Parameter, options: Mapping[str, str]) -> None:
        """The first option leaves the cell empty."""
        first = say("house.as_in_profile", what=usual) if was and usual else say("house.unchanged")
        labels = {"": first if was else text(usual), **options}
        if not was:
            labels = {k: v for k, v in labels.items() if k in ("", shown[name]) or v != labels[""]}
        labels.setdefault(shown[name], shown[name])
        index = list(labels).index(shown[name])
        st.selectbox(say(f"house.field.{name}"), labels, index, labels.__getitem__, key=key + name)

    obligations = {cell: text(house_rules.obligation(stated)) for stated, cell in WRITTEN.items()}
    if not was and not is_stored:
        del obligations["off"]
    is_single = was is not None and was.facts.get("maximum") in (1, ("1",))
    first, second, third = st.columns(3)
    with first:
        choose("obligation", house_rules.obligation(was.obligation if was else "O"), obligations)
    with second:
        options = {each: say(f"house.repeatable.{each}") for each in ("TRUE", "FALSE")}
        choose("repeatable", options["FALSE" if is_single else "TRUE"], options)
    with third:
        options = {each: view.words.severity(each.lower()) for each in ("Violation", "Warning")}
        choose("severity", "" if was else options["Violation"], options)
    listed = was.facts.get("values", "") if was else ""
    hint = say("house.as_in_profile", what=listed) if listed else None
    st.text_area(
        say("house.field.allowed"), shown["allowed"], key=key + "allowed", placeholder=hint
    )
    if is_table and listed:
        options = {NONE: say("house.no_scheme")}
        choose("scheme", "", options)
    st.text_input(say("column.reason"), shown["note"], key=key + "note")


def _fields_of(rule: HouseRule | None, language: str) -> Fields:
    cells = rule.cells if rule else {}
    stated = stated_in(cells.get("obligation", ""))
    most = {"": "", "1": "FALSE"}.get(cells.get("maxCount", ""), "TRUE")
    return {
        "obligation": WRITTEN[stated] if stated else "",
        "repeatable": cells.get("repeatable", most),
        "severity": cells.get("severity", ""),
        "allowed": "\n".join(rule.allowed if rule else ()),
        "scheme": cells.get("scheme", ""),
        "note": in_language(rule.note, language) if rule else "",
    }


def _changed_cells(stored: Fields, typed: Fields) -> Iterator[tuple[str, str]]:
    """A field that was left alone is not written, since its cell may say more than it can show."""
    # A rule that is off shows none of its other cells, so they must not come back unseen.
    was_off = stored["obligation"] == "off" != typed["obligation"]
    for name, text in typed.items():
        if text.strip() == stored[name] and not (was_off and name != "note"):
            continue
        if name == "allowed":
            values = [each.strip() for each in text.splitlines() if each.strip()]
            yield "valueConstraint", as_picklist(values)
            yield "valueConstraintType", "picklist" if values else ""
        else:
            yield name, text.strip()
            yield from ((column, "") for column in _SAYING_THE_SAME.get(name, ()))
