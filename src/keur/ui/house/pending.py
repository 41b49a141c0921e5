"""The changes that one visitor has made to a dataset's house rules, and not yet saved."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from keur.errors import KeurError
from keur.exports import house_rules
from keur.exports.comparison import Comparison
from keur.messages import Message
from keur.monitor.adapting import Proposal
from keur.profiles.house.writing import Edit, own_rule
from keur.runs.wording import Wording
from keur.ui import actions
from keur.ui.background import Attempt
from keur.ui.view import View


@dataclass
class Pending:
    edits: Sequence[Edit]
    proposal: Proposal
    trial: Attempt[Comparison] | None = None

    def sentences(self, edit: Edit, language: str) -> tuple[str, str]:
        """What the element's house rule will be, and what it is now if it has one."""
        profile, about = self.proposal.profile, (edit.entity, edit.element)
        words = Wording(profile.outline(), language)
        new, old = (own_rule(e, *about) for e in (profile.house_rules, self.proposal.rules_before))
        subject = f"{words.entity(edit.entity)}, {edit.label}"
        return (
            house_rules.sentence(new, words)
            if new
            else words.say("house.dropped", subject=subject),
            words.say("house.until_now", changes=house_rules.changes(old)) if old else "",
        )

    @property
    def warnings(self) -> list[Message]:
        """Those about the rows that are changed."""
        profile = self.proposal.profile
        rules = (own_rule(profile.house_rules, each.entity, each.element) for each in self.edits)
        places = {(each.sheet, each.row) for each in rules if each}
        own = (each for each in profile.problems if (each.file, each.place) in places)
        return [each.message for each in own if each.level != "note"]


def of(view: View) -> Pending | None:
    found: Pending | None = st.session_state.get("house_rules", {}).get(view.dataset)
    return found


def edits(view: View) -> Sequence[Edit]:
    return found.edits if (found := of(view)) else ()


def put(view: View, wanted: Sequence[Edit]) -> None:
    """Changes that could not be saved are refused here. A trial of other changes is forgotten."""
    every = st.session_state.setdefault("house_rules", {})
    if not wanted:
        every.pop(view.dataset, None)
        return
    try:
        proposal = actions.propose_house_rules(view.config, view.workspace, view.dataset, wanted)
    except KeurError as error:
        raise KeurError.of([_in_own_words(error.message)]) from None
    every[view.dataset] = Pending(wanted, proposal)


def _in_own_words(refusal: Message) -> Message:
    """To the settings, a threshold on an element that is off is a mistake in the threshold."""
    problem = refusal.parameters.get("problem")
    if isinstance(problem, Message) and problem.key == "house.is_off":
        return Message("house.in_threshold", problem.parameters)
    return refusal
