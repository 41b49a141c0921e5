"""Queries for people: commented, abbreviated, and ready to paste into any endpoint."""

import re
from collections.abc import Iterator, Mapping

from keur import sparql
from keur.checks.compiler import compile_rules
from keur.checks.patterns import Patterns
from keur.checks.rules import Rule
from keur.checks.usage import any_usage
from keur.profiles.model import Profile
from keur.profiles.outline import outline_of
from keur.wording import Wording

# Strings and comments are matched too, so that an IRI inside one is left alone.
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|<([^<>"\s]*[/#])(\w(?:[\w.-]*\w)?)>|<[^<>"\s]*>|#.*', re.A)
_COMPARE_LITERALS = ("too_many", "not_in_vocabulary", "bad_format")


def standalone_queries(profile: Profile, language: str) -> Iterator[tuple[Rule, str]]:
    """Each rule with a query that knows every spelling, and so is right on any catalogue."""
    usage = any_usage(profile)
    wording = Wording(outline_of(profile), language)
    for rule in compile_rules(Patterns(profile, usage)):
        remarks = [f"{wording.entity(rule.entity)}: {wording.rule(rule)}"]
        if rule.caveat:
            remarks.append(wording.say(f"caveat.{rule.caveat}"))
        if rule.check in _COMPARE_LITERALS or rule.caveat == "labels":
            remarks.append(wording.say("caveat.literals"))
        if (untyped := usage.untyped.get(rule.entity)) and untyped.namespaces:
            remarks.append(wording.say("caveat.untyped"))
        yield rule, readable(rule.query, remarks, profile.prefixes)


def readable(query: str, remarks: list[str], prefixes: Mapping[str, str]) -> str:
    by_stem = {
        stem: prefix
        for prefix, stem in reversed(list(prefixes.items()))
        if re.fullmatch(r"[a-zA-Z][a-zA-Z0-9]*", prefix)
    }
    used: dict[str, str] = {}

    def shortened(token: re.Match[str]) -> str:
        if token[1] not in by_stem:
            return token[0]
        used[by_stem[token[1]]] = token[1]
        return f"{by_stem[token[1]]}:{token[2]}"

    body = _TOKEN.sub(shortened, query)
    declared = (f"PREFIX {prefix}: <{stem}>" for prefix, stem in sorted(used.items()))
    parts = ["\n#\n".join(map(sparql.comment, remarks)), "\n".join(declared), body]
    return "\n\n".join(filter(None, parts))
