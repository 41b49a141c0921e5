"""Puts a profile's rules and a run's findings into words, in the reader's language."""

from collections import defaultdict
from datetime import datetime

import msgspec

from keur.messages import Message, Parameter, catalogue, in_language, number, say, share
from keur.profiles.outline import Outline, Words
from keur.rdf import TYPE
from keur.runs.manifest import RuleResult
from keur.runs.segments import BY_FILE, BY_GRAPH, NO_VALUE, OTHERS

_DETAIL = msgspec.json.Decoder(Message)
_WITH_CHOICES = ("wrong_shape", "no_alternative")


class Wording:
    def __init__(self, profile: Outline, language: str) -> None:
        self.profile = profile
        self.language = language
        self._labels = profile.labels | {
            row.iri: row.labels or {"en": row.name}
            for entity in reversed(profile.entities)
            for row in entity.elements
        }
        self._own_labels = {
            (entity.name, row.iri): row.labels
            for entity in profile.entities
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

    def entity(self, name: str) -> str:
        labels = next((each.labels for each in self.profile.entities if each.name == name), {})
        label = in_language(labels, self.language)
        return label[:1].upper() + label[1:] or name

    def element(self, name: str, entity: str = "") -> str:
        """The label of an element, class, term or group; failing that, its short IRI."""
        if labels := self._own_labels.get((entity, name)) or self._labels.get(name):
            return in_language(labels, self.language)
        if name in (TYPE, ""):
            return self.say("word.class" if name else "word.whole_record")
        return self.group(self.profile.short(name))

    def element_with_code(self, name: str, entity: str = "") -> str:
        label, code = self.element(name, entity), self.profile.short(name)
        return f"{label} ({code})" if label != code and ":" in name else label

    def group(self, name: str) -> str:
        own = in_language(self.profile.labels.get(name, {}), self.language)
        return own or catalogue(self.language).get("group." + name.lower().replace(" ", "_"), name)

    def check(self, check: str) -> str:
        return catalogue(self.language).get(f"check.{check}", check)

    def severity(self, severity: str) -> str:
        return catalogue(self.language).get(f"severity.{severity}", severity)

    def certainty(self, certain: bool | None) -> str:
        return "" if certain is None else self.say("word.certain" if certain else "word.guess")

    def rule(self, rule: RuleResult) -> str:
        """What a rule asks, as a sentence."""
        words = self.profile.words[rule.number]
        text = self._first(words, rule, rule.element, f"rule.{words.key}", f"rule.{rule.check}")
        return self._conditional(text, words)

    def affected(self, rule: RuleResult, element: str, records: int) -> str:
        """How many records break a rule, as a sentence."""
        entity, name = self.entity(rule.entity), self.element(element, rule.entity)
        who = self.say("word.records_of", count=records, entity=entity)
        key = f"affected.{rule.check}" if element else "affected.record"
        key = key if key in catalogue(self.language) else "affected.other"
        return self.say(key, who=who, element=name, check=self.check(rule.check).lower())

    def finding(
        self, rule: RuleResult, element: str, reason: str, detail: str, certain: bool | None
    ) -> str:
        """What is wrong. `certain` is None without a suggestion."""
        words, stem = self.profile.words[rule.number], "finding."
        told = self.detail(detail)
        own = words.key or rule.check
        keys = (
            f"{stem}{own}_{reason}",
            f"{stem}any_{reason}",
            f"{stem}{own}",
            f"rule.{own}",
            f"{stem}{rule.check}_{reason}",
            f"{stem}{rule.check}",
        )
        text = told if reason == "own" else self._first(words, rule, element, *keys, detail=told)
        if told and told not in text:
            text = f"{text} {told}"
        if words.own and reason != "own":
            first = words.own.text(self.language)
            if not (told or reason == "link" or rule.check in _WITH_CHOICES):
                text = first
            elif first.rstrip(".") not in text:
                text = f"{first.rstrip('.')}. {text}"
        text = self._conditional(text, words)
        return (
            text
            if certain is None
            else f"{text} {self.say('finding.certain' if certain else 'finding.guess')}"
        )

    def detail(self, stored: str) -> str:
        return _DETAIL.decode(stored).text(self.language) if stored else ""

    def change(self, rule: RuleResult, element: str, value: str, suggestion: str) -> str:
        """The change that a suggestion stands for, as a short order."""
        name = self.element(element, rule.entity)
        new = self.say("word.quoted", text=suggestion)
        if suggestion in self._labels:
            label = self.say("word.quoted", text=self.element(suggestion))
            new = f"{label} ({self.profile.short(suggestion)})"
        if rule.check in ("missing", "untyped"):
            return self.say("change.add", new=new, element=name)
        if rule.check == "unknown_term":
            return self.say("change.rename", old=element, new=new)
        key = "change.link" if value.strip() == suggestion and ":" in value else "change.replace"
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

    def split_by(self, by: str) -> str:
        return self.say(f"word.{by}") if by in (BY_GRAPH, BY_FILE) else self.element(by)

    def segment(self, value: str) -> str:
        if value in (NO_VALUE, OTHERS):
            return self.say("word.no_value" if value == NO_VALUE else "word.other_values")
        return self.element(value) if value in self._labels else self.profile.short(value)

    def moment(self, when: datetime) -> str:
        return when.astimezone().strftime("%Y-%m-%d %H:%M:%S")

    def _conditional(self, sentence: str, words: Words) -> str:
        return (
            self.say("word.only_if", sentence=sentence, condition=words.condition)
            if words.condition
            else sentence
        )

    def _first(
        self, words: Words, rule: RuleResult, element: str, *keys: str, detail: str = ""
    ) -> str:
        """The first of these sentences that exists. What a rule does not say is blank."""
        template = next(
            catalogue(self.language)[key] for key in keys if key in catalogue(self.language)
        )
        details = {name: self.text(value) for name, value in words.details.items()}
        return template.format_map(
            defaultdict(str, details, element=self.element(element, rule.entity), detail=detail)
        )
