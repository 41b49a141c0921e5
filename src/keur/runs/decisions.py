"""Fixes that someone has decided on. Like waivers, they are applied when a run is read.

A decision changes no finding's severity. It only becomes its suggestion, and makes that certain.
"""

import hashlib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal, get_args

from keur.checks import CHECKS
from keur.profiles.outline import Outline
from keur.rdf import Term, iri, is_iri, is_language_tag
from keur.runs import sql
from keur.runs.entry_file import EntryFile
from keur.runs.findings import SLIP
from keur.runs.manifest import RuleResult

if TYPE_CHECKING:
    from keur.files.settings import Table

Action = Literal["replace", "accept", "fill"]
"""Where two decisions cover a finding, the one that comes first here holds."""
ACTIONS: tuple[Action, ...] = get_args(Action)
EMPTY_TEXT = '""'
"""How a decision names a text without any characters, since no name at all means any value."""
_IS_A_VALUE = "value_kind IN ('iri', 'literal', 'relative')"
_PARTS_OF_A_SUGGESTION = {
    "suggestion": "text",
    "suggestion_kind": "kind",
    "suggestion_language": "language",
    "suggestion_datatype": "datatype",
}


@dataclass(frozen=True)
class Decision:
    dataset: str
    action: Action
    element: str
    entity: str = ""
    old: str = ""
    """The value that is replaced, or whose guess is accepted. Empty for any."""
    new: Term | None = None
    """None where a guess is accepted."""
    by: str = field(default="", compare=False)
    when: datetime | None = field(default=None, compare=False)

    @property
    def id(self) -> str:
        own = (self.dataset, self.action, self.element, self.entity, self.old, *(self.new or ()))
        return hashlib.sha256(ascii(own).encode()).hexdigest()[:8]

    def takes_place_of(self, other: "Decision") -> bool:
        """Whether both are about the same findings."""
        own, others = ((e.dataset, e.element, e.entity, e.old) for e in (self, other))
        return own == others and (self.action == "fill") == (other.action == "fill")


class DecisionFile(EntryFile[Decision]):
    kind = "fix"

    def add(self, decision: Decision) -> list[Decision]:
        """Returns the decisions that it takes the place of."""
        return self._add(decision, decision.takes_place_of)

    def _keys(self) -> list[str]:
        return list(self._written(Decision("", "accept", "")))

    def _written(self, entry: Decision) -> dict[str, object]:
        new = entry.new or Term("literal", "")
        return {
            "dataset": entry.dataset,
            "entity": entry.entity,
            "element": entry.element,
            "action": entry.action,
            "from": entry.old,
            "link": new.text if new.kind == "iri" else "",
            "text": new.text if new.kind == "literal" else "",
            "language": new.language,
            "datatype": new.datatype,
            "by": entry.by,
            "when": entry.when,
        }

    def _read_entry(self, table: "Table") -> Decision:
        action = next((each for each in ACTIONS if each == table.text("action", True)), None)
        if action is None:
            raise table.mistake("action", "one_of", choices=", ".join(ACTIONS))
        old, new = table.get("from", str) or "", _new_value(table)
        if (new is None) != (action == "accept") or (
            action != "accept" and bool(old) == (action == "fill")
        ):
            raise table.mistake("", f"fix_{action}")
        return Decision(
            table.text("dataset", True),
            action,
            table.text("element", True),
            table.text("entity"),
            old=old,
            new=new,
            by=table.text("by"),
            when=table.get("when", datetime),
        )


def _new_value(table: "Table") -> Term | None:
    link, text = table.text("link"), table.get("text", str) or ""
    language, datatype = table.text("language"), table.text("datatype")
    for key, value in (("link", link), ("datatype", datatype)):
        if value and not is_iri(value):
            raise table.mistake(key, "no_iri")
    if (link and (text or language or datatype)) or (language and datatype):
        raise table.mistake("", "fix_one_value")
    if language and not is_language_tag(language):
        raise table.mistake("language", "no_language")
    return iri(link) if link else Term("literal", text, language, datatype) if text else None


class Mendable:
    """Which of a run's findings each kind of decision can be about, as SQL conditions."""

    def __init__(self, profile: Outline, rules: Sequence[RuleResult]) -> None:
        self._profile, self._rules = profile, rules

    def replaceable_rules(self, entity: str = "") -> list[RuleResult]:
        """Their values are stated on the record, or on a node that it links to."""
        return [
            each
            for each in self._of(entity, "replace", "reclass")
            if each.properties or each.routes
        ]

    def replaceable(self, entity: str = "") -> str:
        return f"({_among(self.replaceable_rules(entity))} AND {_IS_A_VALUE})"

    def fillable_rules(self, entity: str = "") -> list[RuleResult]:
        """One value is enough for them, and one property can state it."""
        return [
            each
            for each in self._of(entity, "add")
            if CHECKS[each.check].is_about_absence and is_iri(each.element)
            if self._profile.words[each.number].key != "too_few"
        ]

    def fillable(self, entity: str = "") -> str:
        """A value that follows from the record, or that it has under a slip, is the better one."""
        is_known = f"coalesce(certain, false) OR reason = '{SLIP}'"
        return f"({_among(self.fillable_rules(entity))} AND NOT ({is_known}))"

    def guessed(self, entity: str = "") -> str:
        """A class that is guessed for a value is left out, since that is another record's fault."""
        of_values = [each for each in self._of(entity, "replace") if each.properties or each.routes]
        others = [
            e for e in self._of(entity, "add", "rename") if is_iri(e.element) or not e.element
        ]
        is_mendable = f"{_among(of_values)} AND {_IS_A_VALUE} OR {_among(others)}"
        return f"(suggestion != '' AND NOT certain AND ({is_mendable}))"

    def covered_by(self, decision: Decision) -> str:
        # People write an element by any of its names.
        elements = [decision.element, *self._profile.elements_called(decision.element)]
        # Only the element's own rules are named, which keeps the query short with many decisions.
        own = Mendable(self._profile, [e for e in self._rules if e.element in ("", *elements)])
        kinds = {"replace": own.replaceable, "accept": own.guessed, "fill": own.fillable}
        parts = [sql.among("element", dict.fromkeys(elements))]
        if decision.old:
            # Nobody can see, or type, whether an é is one character or two.
            forms = (unicodedata.normalize(each, decision.old) for each in ("NFC", "NFD"))
            is_it = sql.among("value", dict.fromkeys([decision.old, *forms]))
            if decision.old == EMPTY_TEXT:
                is_it = f"({is_it} OR value = '' AND value_kind = 'literal')"
            parts.append(is_it)
        return " AND ".join([*parts, kinds[decision.action](decision.entity)])

    def with_decisions(self, findings: str, decisions: Sequence[Decision]) -> str:
        """The findings as SQL, with each decision as the suggestion of those that it covers."""
        # The narrowest decision holds.
        ordered = sorted(
            decisions, key=lambda e: (ACTIONS.index(e.action), not e.old, not e.entity)
        )
        cases = " ".join(f"WHEN {self.covered_by(e)} THEN {n}" for n, e in enumerate(ordered, 1))

        def chosen(column: str, texts: Sequence[str | None]) -> str:
            listed = ", ".join("NULL" if each is None else sql.text(each) for each in texts)
            return f"coalesce(([{listed}]::VARCHAR[])[chosen], {column}) AS {column}"

        columns = [
            chosen(column, [getattr(each.new, part) if each.new else None for each in ordered])
            for column, part in _PARTS_OF_A_SUGGESTION.items()
        ]
        columns += [chosen("decision", [each.id for each in ordered])]
        columns += ["if(chosen IS NULL, certain, true) AS certain"]
        return f"""(SELECT * EXCLUDE (chosen) REPLACE ({", ".join(columns)})
            FROM (SELECT *, CASE {cases} END AS chosen FROM {findings}))"""

    def _of(self, entity: str, *changes: str) -> list[RuleResult]:
        own = (each for each in self._rules if entity in ("", each.entity))
        return [each for each in own if CHECKS[each.check].change in changes]


def _among(rules: Sequence[RuleResult]) -> str:
    return f"rule IN ({', '.join(str(each.number) for each in rules) or -1})"
