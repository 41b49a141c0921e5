"""The changes that one visitor has made to a dataset's house rules, and not yet saved."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import streamlit as st

from keur.exports import house_rules
from keur.exports.comparison import Comparison
from keur.messages import Message
from keur.profiles.house.writing import Edit, own_rule
from keur.profiles.model import Profile
from keur.runs.wording import Wording
from keur.ui import actions
from keur.ui.background import Attempt
from keur.ui.view import View


@dataclass
class Pending:
    edits: Sequence[Edit] = ()
    profile: Profile | None = None
    """The profile as it would be with them."""
    warnings: list[Message] = field(default_factory=list)
    trial: Attempt[Comparison] | None = None

    def sentence(self, edit: Edit, language: str) -> str:
        assert self.profile
        words = Wording(self.profile.outline(), language)
        if rule := own_rule(self.profile.house_rules, edit.entity, edit.element):
            return house_rules.sentence(rule, words)
        return words.say("house.dropped", subject=f"{words.entity(edit.entity)}, {edit.label}")


def of(view: View) -> Pending:
    found: Pending = st.session_state.setdefault("house_rules", {}).get(view.dataset, Pending())
    return found


def put(view: View, edits: Sequence[Edit]) -> None:
    """Changes that could not be saved are refused here. A trial of other changes is forgotten."""
    new = Pending()
    if edits:
        profile = actions.propose_house_rules(
            view.config, view.workspace, view.dataset, edits
        ).profile
        sheets = {each.sheet for each in profile.house_rules}
        own = (each for each in profile.problems if each.file in sheets and each.level != "note")
        new = Pending(edits, profile, [each.message for each in own])
    st.session_state.setdefault("house_rules", {})[view.dataset] = new
