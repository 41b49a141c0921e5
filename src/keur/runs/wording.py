"""Puts a profile's rules and a run's findings into words, in the reader's language."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from textwrap import shorten

import msgspec

from keur.checks import CHECKS
from keur.messages import (
    Message,
    Parameter,
    catalogue,
    distinct,
    in_language,
    message,
    number,
    say,
    share,
    some,
)
from keur.profiles.outline import SUBJECTS_OF, VALUES_OF, Outline, Words
from keur.rdf import TYPE, Term, is_web_address, local_name, namespace
from keur.runs.findings import FOUND, Certainty, Finding
from keur.runs.manifest import RuleResult
from keur.runs.segments import BY_FILE, BY_GRAPH, OTHERS, UNNAMED
from keur.runs.selection import FOLDED, NO_VALUE, WHOLE_RECORD

_DETAIL = msgspec.json.Decoder(Message)
_LONGEST_OWN_WORDS = 160


class Wording:
    def __init__(self, profile: Outline, language: str) -> None:
        self.profile = profile
        self.language = language
        switched_off = {each.element: each.was.labels for each in profile.house_rules if each.was}
        self._labels = (
            profile.labels
            | switched_off
            | {
                row.iri: row.labels or {"en": row.name}
                for entity in reversed(profile.all_entities)
                for row in entity.elements
            }
        )
        self._own_labels = {
            (entity.name, row.iri): row.labels
            for entity in profile.all_entities
            for row in reversed(entity.elements)
        }

    def say(self, key: str, /, **parameters: Parameter) -> str:
        return say(self.language, key, **parameters)

    def text(self, content: Parameter) -> str:
        return self.say("word.just", text=content)

    def number(self, value: float) -> str:
        return number(value, self.language)

    def share(self, part: int, whole: int) -> str:
        return share(part, whole, self.language)

    def part_of(self, part: int, whole: int) -> str:
        return self.say("word.part_of", share=self.share(part, whole), part=part, whole=whole)

    def labels(self, name: str) -> dict[str, str]:
        return self._labels.get(name, {})

    def entity(self, name: str) -> str:
        """No two entities get the same words."""
        if name == FOLDED:
            return self.say("word.folded")
        return self._entity_names.get(name, name)

    def title(self, entity: str) -> str:
        """An entity's own label, which others may have too."""
        labels = next(
            (each.labels for each in self.profile.all_entities if each.name == entity), {}
        )
        label = in_language(labels, self.language)
        # A prefix, as in `dcat:Dataset`, keeps its case.
        return label if ":" in label.partition(" ")[0] else label[:1].upper() + label[1:] or entity

    @cached_property
    def _entity_names(self) -> dict[str, str]:
        titles = {each.name: self.title(each.name) for each in self.profile.all_entities}
        shown = titles
        for hint in (lambda name: name.removeprefix(VALUES_OF).removeprefix(SUBJECTS_OF), str):
            uses = Counter(shown.values())
            shown = {
                name: text if uses[text] == 1 else f"{titles[name]} ({hint(name)})"
                for name, text in shown.items()
            }
        return shown

    def element(self, name: str, entity: str = "") -> str:
        """The label of an element, class, term or group; failing that, its short IRI.

        Where two of an entity's elements have the same label, each gets its code too.
        """
        if (entity, name) in self._namesakes:
            return self.element_with_code(name, entity)
        return self._label(name, entity)

    def element_with_code(self, name: str, entity: str = "") -> str:
        label, code = self._label(name, entity), self.profile.short(name)
        return f"{label} ({code})" if label != code and ":" in name else label

    def _label(self, name: str, entity: str) -> str:
        if labels := self._own_labels.get((entity, name)) or self._labels.get(name):
            return in_language(labels, self.language)
        if name in (TYPE, "", WHOLE_RECORD):
            return self.say("word.class" if name == TYPE else "word.whole_record")
        return self.group(self.profile.short(name))

    @cached_property
    def _namesakes(self) -> set[tuple[str, str]]:
        labels = {row: (row[0], self._label(row[1], row[0])) for row in self._own_labels}
        uses = Counter(labels.values())
        return {row for row, label in labels.items() if uses[label] > 1}

    def group(self, name: str) -> str:
        own = in_language(self.profile.labels.get(name, {}), self.language)
        return own or catalogue(self.language).get("group." + name.lower().replace(" ", "_"), name)

    def check(self, check: str) -> str:
        return catalogue(self.language).get(f"check.{check}", check)

    def severity(self, severity: str) -> str:
        return catalogue(self.language).get(f"severity.{severity}", severity)

    def certainty(self, certainty: Certainty) -> str:
        return certainty and self.say(f"word.{certainty}")

    def rule(self, rule: RuleResult) -> str:
        """What a rule asks, as a sentence."""
        words = self.profile.words[rule.number]
        text = self._filled(
            self._first_key(f"rule.{words.key}", f"rule.{rule.check}"), rule, rule.element
        )
        return self._conditional(text, words)

    def affected(
        self, rules: Sequence[RuleResult], element: str, records: int, entity: str = ""
    ) -> str:
        """How many records break some rules of one check, as a sentence."""
        rule = rules[0]
        title = self.title(rule.entity) if entity == FOLDED else self.entity(rule.entity)
        who = self._records_of(title, records)
        name, check = self.element(element, rule.entity), self.check(rule.check).lower()
        key = f"affected.{rule.check}" if element else "affected.record"
        key = key if key in catalogue(self.language) else "affected.other"
        # These sentences say little, so the profile's own words are better.
        if key in ("affected.record", "affected.other") and all(map(self.own_words, rules)):
            quoted = (message("word.quoted", text=self.own_words(each)) for each in rules)
            return self.say("affected.own", who=who, rules=some(distinct(quoted), 3))
        if not element and all(map(self.demand, rules)):
            demands = (message("detail.it", demand=self.demand(each)) for each in rules)
            return self.say(key, who=who, check=some(distinct(demands), 3))
        return self.say(key, who=who, element=name, check=check)

    def _records_of(self, title: str, count: int) -> str:
        """A title such as "Values of creator" says already what its records are."""
        roles = tuple(self.say(f"word.{each}_of", element="") for each in ("values", "subjects"))
        if self.profile.origins is not None and title.lower().startswith(roles):
            return self.say("word.of_the", count=count, what=title[0].lower() + title[1:])
        return self.say("word.records_of", count=count, entity=title)

    def own_words(self, rule: RuleResult) -> str:
        """What the profile's author says about a rule: its message, or the name of its query."""
        words = self.profile.words[rule.number]
        return self._briefly(words.own or _name_in(words.details.get("demand", "")) or "")

    def demand(self, rule: RuleResult) -> str:
        """What a shape's rule asks, such as "must be an IRI". A table's rule has no such words."""
        return self._briefly(self.profile.words[rule.number].details.get("demand", ""))

    def _briefly(self, said: Parameter) -> str:
        return shorten(self.text(said), _LONGEST_OWN_WORDS, placeholder="…").rstrip(".")

    def finding(
        self, rule: RuleResult, element: str, reason: str, detail: str, certainty: Certainty = ""
    ) -> str:
        """The author's message, what was found, what is wanted, and how sure the suggestion is."""
        words = self.profile.words[rule.number]
        found, told = self._found_and_detail(detail)
        sentences = (
            [told] if reason == "own" else self._own_sentences(rule, element, reason, found, told)
        )
        if words.own and reason != "own":
            authors = words.own.text(self.language).strip()
            if authors.rstrip(".") not in " ".join(sentences):
                sentences.insert(0, authors if authors.endswith((".", "!", "?")) else f"{authors}.")
        text = self._conditional(" ".join(sentences), words)
        return f"{text} {self.say(f'finding.{certainty}')}" if certainty else text

    def _own_sentences(
        self, rule: RuleResult, element: str, reason: str, found: str, told: str
    ) -> list[str]:
        words = self.profile.words[rule.number]
        own = words.key or rule.check
        keys = (
            f"finding.{own}_{reason}",
            f"finding.any_{reason}",
            f"finding.{own}",
            f"rule.{own}",
            f"finding.{rule.check}_{reason}",
            f"finding.{rule.check}",
        )
        key = self._first_key(*keys)
        sentences = []
        # Some sentences have a twin with room for what was found.
        if found and f"{key}_found" in catalogue(self.language):
            key = f"{key}_found"
        elif found and reason != "link" and not CHECKS[rule.check].says_what_was_found:
            sentences.append(self.say("finding.found", found=found))
        sentences.append(self._filled(key, rule, element, detail=told, found=found))
        if told and told not in sentences[-1]:
            sentences.append(told)
        return sentences

    def _found_and_detail(self, stored: str) -> tuple[str, str]:
        if not stored:
            return "", ""
        detail = _DETAIL.decode(stored)
        if detail.key != FOUND:
            return "", detail.text(self.language)
        return self.text(detail.parameters["found"]), self.text(detail.parameters["detail"])

    def suggestion(self, term: Term) -> str:
        """A suggested value, with its datatype or language if it has one."""
        if term.datatype:
            return f'"{term.text}"^^{self.profile.short(term.datatype)}'
        return f'"{term.text}"@{term.language}' if term.language else term.text

    def change(
        self,
        rule: RuleResult | Finding,
        element: str,
        value: str,
        suggestion: str,
        datatype: str = "",
        is_decided: bool = False,
    ) -> str:
        """The change that a suggestion stands for, as a short order."""
        name = self.element(element, rule.entity)
        if datatype and value == suggestion:
            key = "change.retype" if value else "change.retype_all"
            return self.say(key, old=value, datatype=self.profile.short(datatype), element=name)
        new = self.say("word.quoted", text=suggestion)
        if suggestion in self._labels:
            label = self.say("word.quoted", text=self.element(suggestion))
            new = f"{label} ({self.profile.short(suggestion)})"
        elif datatype:
            new = f"{new} ({self.profile.short(datatype)})"
        change = CHECKS[rule.check].change
        if change == "reclass" and is_decided:
            # keur guesses another class for the value, but a person gives another value.
            change = "replace"
        # A missing element has a value only if the record has it under a misspelt property.
        if change == "rename" or (change == "add" and value):
            return self.say("change.rename", old=value or element, new=new)
        if change == "add":
            return self.say("change.add", new=new, element=name)
        if value.strip() == suggestion:
            key = "change.link" if ":" in value else "change.plain"
        else:
            key = f"change.{change}"
        return self.say(key, old=value, new=new, element=name)

    def value(self, text: str) -> str:
        """A value, with its label if it is a known term."""
        return f"{text} ({self.element(text)})" if text in self._labels else text

    def short_value(self, text: str) -> str:
        return self.element_with_code(text) if text in self._labels else text

    def way(self, stored: str) -> str:
        """From a blank record's owner to the record."""
        owner, *steps = stored.split("\n")
        return " › ".join([owner, *map(self.element, steps)])

    def blank_record(self, finding: Finding) -> str:
        """What tells a blank record from others: the way to it, and its label or statements."""
        return " · ".join(
            filter(None, [finding.way and self.way(finding.way), finding.record_label])
        )

    def split_by(self, by: str) -> str:
        return self.say(f"word.{by}") if by in (BY_GRAPH, BY_FILE) else self.element(by)

    def segment(self, value: str) -> str:
        if value in (NO_VALUE, OTHERS):
            return self.say("word.no_value" if value == NO_VALUE else "word.other_values")
        if value == UNNAMED:
            return self.say("segment.unnamed")
        if value in self._labels:
            return self.element(value)
        short = self.profile.short(value)
        # Without a prefix, the last two steps of an address say most, as in `carriers:nc`.
        return (
            f"{local_name(namespace(value.rstrip('/#')))}:{local_name(value)}"
            if is_web_address(short)
            else short
        )

    def moment(self, when: datetime) -> str:
        return when.astimezone().strftime("%Y-%m-%d %H:%M:%S")

    def minute(self, when: datetime) -> str:
        return self.moment(when)[:-3]

    def _conditional(self, sentence: str, words: Words) -> str:
        return (
            self.say("word.only_if", sentence=sentence, condition=words.condition)
            if words.condition
            else sentence
        )

    def _first_key(self, *keys: str) -> str:
        return next(key for key in keys if key in catalogue(self.language))

    def _filled(self, key: str, rule: RuleResult, element: str, **more: str) -> str:
        """A sentence about a rule. What the rule does not say stays blank."""
        details = {
            name: self.text(value)
            for name, value in self.profile.words[rule.number].details.items()
        }
        places = defaultdict(str, details, element=self.element(element, rule.entity), **more)
        return catalogue(self.language)[key].format_map(places)


def _name_in(demand: Parameter) -> Parameter | None:
    """The name of the query that a rule asks a record to meet, if it is such a rule."""
    if not isinstance(demand, Message):
        return None
    if demand.key == "wanted.named_rule":
        return demand.parameters["name"]
    return next(filter(None, map(_name_in, demand.parameters.values())), None)
