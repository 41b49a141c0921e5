"""Puts a profile's rules and a run's findings into words, in the reader's language."""

from collections.abc import Iterable
from datetime import datetime
from typing import Protocol

from keur.messages import Parameter, catalogue, number, say, share
from keur.profiles.model import Element, in_language
from keur.profiles.outline import Outline
from keur.rdf import TYPE


class Named(Protocol):
    """A rule, compiled or stored."""

    @property
    def entity(self) -> str: ...
    @property
    def check(self) -> str: ...
    @property
    def element(self) -> str: ...
    @property
    def row(self) -> int | None: ...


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
        if name == TYPE:
            return self.say("word.class")
        return self.group(self.profile.short(name))

    def element_with_code(self, name: str, entity: str = "") -> str:
        label, code = self.element(name, entity), self.profile.short(name)
        return f"{label} ({code})" if label != code and ":" in name else label

    def group(self, name: str) -> str:
        return catalogue(self.language).get("group." + name.lower().replace(" ", "_"), name)

    def check(self, check: str) -> str:
        return catalogue(self.language).get(f"check.{check}", check)

    def severity(self, severity: str) -> str:
        return catalogue(self.language).get(f"severity.{severity}", severity)

    def certainty(self, certain: bool | None) -> str:
        return "" if certain is None else self.say("word.certain" if certain else "word.guess")

    def rule(self, rule: Named) -> str:
        """What a rule asks, as a sentence."""
        row = self.profile.row(rule.entity, rule.row)
        key = f"rule.{rule.check}"
        if rule.check == "deprecated_term" and row:
            key = "rule.deprecated_value"
        elif rule.check == "missing" and row and row.required_classes:
            key = "rule.missing_class"
        return self.say(key, **self._details(rule, rule.element))

    def affected(self, rule: Named, element: str, records: int) -> str:
        """How many records break a rule, as a sentence."""
        entity, name = self.entity(rule.entity), self.element(element, rule.entity)
        who = self.say("word.records_of", count=records, entity=entity)
        return self.say(f"affected.{rule.check}", who=who, element=name)

    def finding(self, rule: Named, element: str, reason: str, certain: bool | None) -> str:
        """What is wrong. `certain` is None without a suggestion."""
        key = f"finding.{rule.check}" + (f"_{reason}" if reason else "")
        text = self.say(key, **self._details(rule, element))
        if certain is None:
            return text
        return f"{text} {self.say('finding.certain' if certain else 'finding.guess')}"

    def change(self, rule: Named, element: str, value: str, suggestion: str) -> str:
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
        return self.say("change.replace", old=value, new=new, element=name)

    def value(self, text: str) -> str:
        """A value, with its label if it is a known term."""
        return f"{text} ({self.element(text)})" if text in self._labels else text

    def short_value(self, text: str) -> str:
        return self.element_with_code(text) if text in self._labels else text

    def moment(self, when: datetime) -> str:
        return when.astimezone().strftime("%Y-%m-%d %H:%M:%S")

    def methods(self, row: Element) -> str:
        if row.methods:
            allowed = [self.say(f"method.{method}") for method in row.methods]
            allowed += [self.say("method.described")] * row.allows_described_nodes
        else:
            allowed = [self.say(f"method.{kind}") for kind in row.allowed_kinds]
        return self.either(allowed)

    def values(self, row: Element) -> str:
        """The term list, choices and forms that a row's values must keep to."""
        return "; ".join(filter(None, [self._listed(row), self._forms(row)]))

    def ranges(self, row: Element) -> str:
        return self.either([*map(self.element, row.ranges), *map(self.entity, row.shapes)])

    def either(self, options: Iterable[str]) -> str:
        *first, last = list(options) or [""]
        return self.say("word.or", first=", ".join(first), last=last) if first else last

    def _details(self, rule: Named, element: str) -> dict[str, Parameter]:
        details: dict[str, Parameter] = {"element": self.element(element, rule.entity)}
        if row := self.profile.row(rule.entity, rule.row):
            return details | {
                "maximum": row.maximum or 0,
                "methods": self.methods(row),
                "range": self.ranges(row),
                "listed": self._listed(row),
                "forms": self._forms(row),
                "bound": ", ".join(row.constraint.values) if row.constraint else "",
                "datatypes": self.either(map(self.profile.short, row.datatypes)),
                "authorities": self.either(row.authorities),
            }
        rows = self.profile.entity(rule.entity).elements
        members = (self.element(row.iri, rule.entity) for row in rows if row.group == element)
        return details | {"members": self.either(members)}

    def _listed(self, row: Element) -> str:
        listed = [row.term_list, self.either(map(self.element, row.required_classes))]
        if row.constraint and row.constraint.kind in ("picklist", "IRIstem"):
            ending = "…" if row.constraint.kind == "IRIstem" else ""
            choices = (self.profile.short(each) for each in row.constraint.values)
            listed.append(", ".join(row.constraint.values if ending else choices) + ending)
        return "; ".join(filter(None, listed))

    def _forms(self, row: Element) -> str:
        forms = [self.either(map(self.profile.short, row.datatypes))]
        if row.string_scheme:
            forms.append(self.say(f"form.{row.string_scheme}"))
        if row.constraint and row.constraint.kind not in ("picklist", "IRIstem"):
            bound = ", ".join(row.constraint.values)
            forms.append(self.say(f"form.{row.constraint.kind}", bound=bound))
        return "; ".join(filter(None, forms))
