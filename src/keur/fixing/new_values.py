"""Turns what a person typed as a new value into the term that the element's rules ask for."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from keur.checks import CHECKS
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.formats import Datatype, LanguageIn
from keur.constraints.lists import In, InTermList, Picklist
from keur.constraints.requirement import Requirement
from keur.constraints.results import ValidationResult
from keur.constraints.shapes import with_referenced
from keur.engine.excerpt import Excerpt, can_judge
from keur.engine.query_plan import identified
from keur.errors import KeurError
from keur.profiles.model import Profile
from keur.rdf import (
    XSD,
    Term,
    iri,
    is_iri,
    is_language_tag,
    is_web_address,
    literal,
    local_name,
)
from keur.rdf.datatypes import DIR_LANG_STRING, LANG_STRING
from keur.stores.protocol import Store
from keur.vocabulary.termlists import folded

_AS_IN_TURTLE = re.compile(r'"(.*)"(?:@([\w-]+)|\^\^(\S+))?|<([\w+.-]+:[^<>]*)>', re.DOTALL)
_PLAIN_DATATYPES = (XSD + "string", LANG_STRING, DIR_LANG_STRING)


class Rejection(NamedTuple):
    rule: str
    """Its id."""
    result: ValidationResult
    wants_language: bool


class NewValues:
    def __init__(
        self, profile: Profile, entity: str, element: str, reporting: Collection[str] = ()
    ) -> None:
        """`reporting` has the ids of the rules whose findings the new value is to mend."""
        self._profile = profile
        self._rules = {
            name: (rule, rule.constraint)
            for name, index, rule in identified(profile)
            for owner in [profile.entities[index]]
            if entity in ("", owner.name) and rule.element == element and can_judge(owner, rule)
            if isinstance(rule.constraint, ValueConstraint)
            if name in reporting or not (rule.condition or CHECKS[rule.check].is_hint)
        }
        # A warning rejects a value only if it is what is being mended, or if nothing is stricter.
        strict = {n for n, (rule, _) in self._rules.items() if rule.severity == "violation"}
        self._binding = strict.union(reporting) if strict else set(self._rules)

    def listed(self) -> dict[Term, dict[str, str]]:
        """The terms of the element's lists, each with its labels."""
        found: dict[Term, dict[str, str]] = {}
        for part in self._parts():
            if isinstance(part, InTermList) and not part.terms.codes_only:
                current = (each for each in part.terms.concepts if each.iri and not each.deprecated)
                found |= {iri(each.iri): each.labels for each in current}
            elif isinstance(part, In | Picklist):
                terms = part.terms if isinstance(part, In) else map(_plain_term, part.texts)
                named = (each for each in terms if each.kind != "blank")
                found |= {each: self._profile.labels_of(each.text) for each in named}
        return found

    def read(
        self, text: str, old: Term | None, open_store: Callable[[], Store]
    ) -> Term | Rejection:
        """The source is opened only for a rule that looks at what a link leads to."""
        excerpt, exact = Excerpt(self._profile, open_store), self._as_in_turtle(text)
        waiting = [exact] if exact else list(self._readings(text, old))
        failures: dict[Term, list[Rejection]] = {}
        for term in waiting:
            if term not in failures:
                failures[term] = excerpt.answer(partial(self._failures, term))
                if not failures[term]:
                    return term
                waiting += () if exact else _meant(term, failures[term])
        binding = {
            term: [each for each in own if each.rule in self._binding]
            for term, own in failures.items()
        }
        # The reading that breaks no rule on the kind of value has the most telling refusal.
        of_kind = {n for n, (rule, _) in self._rules.items() if rule.check == "wrong_method"}
        best = min(
            binding, key=lambda t: (any(e.rule in of_kind for e in binding[t]), len(binding[t]))
        )
        return binding[best][0] if binding[best] else best

    def _failures(self, term: Term, graph: Graph) -> list[Rejection]:
        return [
            Rejection(name, result, any(map(_wants_language, with_referenced(test))))
            for name, (_, test) in self._rules.items()
            if (result := test.validate_value(term, graph))
        ]

    def _readings(self, text: str, old: Term | None) -> Iterator[Term]:
        """The likeliest first. A replaced text stays a text if it may, and else a link wins."""
        full = self._expanded(text)
        links = [iri(full)] if full else []
        links += [
            term
            for term, labels in self.listed().items()
            if folded(text) in map(folded, (term.text, *(labels.values() or [_name(term)])))
        ]
        texts = [literal(text), *(Term("literal", text, *each) for each in self._forms(old))]
        is_text_first = old is not None and old.kind == "literal" and full in ("", text)
        yield from [texts[0], *links, *texts[1:]] if is_text_first else [*links, *texts]

    def _forms(self, old: Term | None) -> Iterator[tuple[str, str]]:
        """Each is a language and a datatype, of which one is empty."""
        if old and (old.language or old.datatype):
            yield old.language, old.datatype
        for part in self._parts():
            if isinstance(part, Datatype):
                typed = (each for each in part.datatypes if each not in _PLAIN_DATATYPES)
                yield from (("", each) for each in typed)
            elif isinstance(part, LanguageIn) and len(part.tags) == 1 and part.tags != ("*",):
                yield part.tags[0], ""

    def _as_in_turtle(self, text: str) -> Term | None:
        if not (found := _AS_IN_TURTLE.fullmatch(text)):
            return None
        content, language, datatype, link = (each or "" for each in found.groups())
        if link and is_iri(link):
            return iri(link)
        full = datatype and self._expanded(datatype.strip("<>"))
        if link or (datatype and not full) or (language and not is_language_tag(language)):
            raise KeurError("fix.mistyped", text=text)
        return Term("literal", content, language, "" if full in _PLAIN_DATATYPES else full)

    def _expanded(self, text: str) -> str:
        """Any text with a colon would pass for an IRI, so only some are taken for one."""
        prefix, _, name = text.partition(":")
        if name and prefix in self._profile.prefixes and not name.startswith("//"):
            text = self._profile.prefixes[prefix] + name
        elif not (is_web_address(text) or prefix in ("urn", "mailto", "info", "tag")):
            return ""
        return text if is_iri(text) else ""

    def _parts(self) -> Iterator[Requirement]:
        return (part for _, test in self._rules.values() for part in with_referenced(test))


def _wants_language(part: Requirement) -> bool:
    is_tagged = isinstance(part, Datatype) and LANG_STRING in part.datatypes
    return is_tagged or isinstance(part, LanguageIn)


def _plain_term(text: str) -> Term:
    return iri(text) if is_web_address(text) and is_iri(text) else literal(text)


def _name(term: Term) -> str:
    return local_name(term.text) if term.kind == "iri" else term.text


def _meant(term: Term, failures: Sequence[Rejection]) -> Iterator[Term]:
    """The same value in another form, such as a language's code for its name."""
    for suggestion in filter(None, (each.result.suggestion for each in failures)):
        if suggestion.certain or suggestion.text == term.text:
            yield suggestion.term
