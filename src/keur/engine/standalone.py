"""Queries for people: commented, abbreviated, and ready to paste into any endpoint."""

from collections.abc import Iterator, Sequence

from keur.catalogue.survey import ANY_CATALOGUE, Survey
from keur.checks import CHECKS
from keur.constraints.requirement import NotInSparqlError
from keur.engine.query_plan import identified
from keur.messages import say
from keur.profiles.model import Profile, Rule
from keur.runs.manifest import RuleResult
from keur.runs.wording import Wording
from keur.sparql import paths, targets, tree
from keur.sparql.paths import NOWHERE
from keur.sparql.targets import Targets, Untyped
from keur.sparql.writer import Writer, comment


def query_text(
    rule: Rule, members: Targets, survey: Survey, writer: Writer, remarks: Sequence[str] = ()
) -> str:
    used = paths.as_used(rule.path, survey)
    # With no spelling in use, one stands for them all.
    path = paths.link(*paths.properties(rule.path)[:1]) if used == NOWHERE else used
    records = targets.pattern(members)
    if rule.condition:
        records = tree.join(records, rule.condition.records(survey))
    try:
        return writer.query(rule.constraint.standalone(records, path, survey), remarks)
    except NotInSparqlError:
        return "".join(
            f"{comment(each)}\n" for each in (*remarks[:1], say("en", "caveat.no_query"))
        )


def standalone_queries(profile: Profile, language: str) -> Iterator[tuple[str, str]]:
    """Each rule's id, with a query that knows every spelling and so is right on any catalogue."""
    wording, writer = Wording(profile.outline(), language), Writer(profile.prefixes)
    for index, (name, position, rule) in enumerate(identified(profile)):
        entity = profile.entities[position]
        stored = RuleResult(
            name, entity.name, rule.check, rule.element, rule.row, "passed", number=index
        )
        caveats = [each.caveat for each in rule.constraint.with_nested() if each.caveat]
        if CHECKS[rule.check].compares_literals or "labels" in caveats:
            caveats.append("literals")
        if profile.vocabulary or profile.inference_rules or profile.functions:
            caveats.append("beyond_the_store")
        caveats += [
            "untyped" for each in entity.targets if isinstance(each, Untyped) and each.namespaces
        ]
        remarks = [f"{wording.entity(entity.name)}: {wording.rule(stored)}"]
        remarks += [wording.say(f"caveat.{each}") for each in dict.fromkeys(caveats)]
        yield name, query_text(rule, entity.targets, ANY_CATALOGUE, writer, remarks)
