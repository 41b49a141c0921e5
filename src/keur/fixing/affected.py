"""Which records of a store can get other findings through a run's corrections."""

from collections.abc import Iterator

from keur.constraints.shapes import PropertyShape, whole_footprint, with_referenced
from keur.engine.excerpt import Excerpt, TracingGraph
from keur.fixing.correcting import Corrector
from keur.profiles.model import Profile, Rule
from keur.rdf import Term, closure
from keur.sparql import paths, targets
from keur.sparql.paths import Path
from keur.stores.nodes import Nodes


def copy_affected(excerpt: Excerpt, profile: Profile, corrector: Corrector) -> set[Term]:
    """Returns those records, after copying all that decides their findings before and after."""
    records, nodes = {each.record for each in corrector}, Nodes()
    excerpt.take_records(records)
    corrector.skip_filled(excerpt.triples)
    corrector.follow_links(nodes.quads(excerpt.triples), nodes)
    touched = list({*records, *corrector.by_record})
    changed = {name for each in corrector for name in (*each.properties, each.element)}
    to_readers = paths.either(_ways_to_readers(profile, changed))
    to_owned = paths.either(
        each.path
        for entity in profile.entities
        for each in entity.targets
        if isinstance(each, targets.ValuesOf) and each.owners
    )

    def affected(graph: TracingGraph) -> set[Term]:
        readers = closure(touched, lambda node: graph.values(node, to_readers))
        # A link that comes or goes changes what its other end has, and what that is a record of.
        before = {(node, *each) for node in touched for each in graph.statements(node)}
        ends = {value for _, _, value in before.symmetric_difference(corrector.triples(before))}
        # Some entities have as records whatever the records of another link to.
        return {*readers, *closure([*touched, *ends], lambda node: graph.values(node, to_owned))}

    found = excerpt.answer(affected)
    excerpt.take_records(found - records)
    excerpt.take_records(found, corrector.triples)
    return found


def _ways_to_readers(profile: Profile, changed: set[str]) -> Iterator[Path]:
    """From a record to those whose rules may look at its changed properties."""
    for rule in (rule for entity in profile.entities for rule in entity.rules):
        if not changed.isdisjoint(_read_further_on(rule)):
            links = paths.link(*sorted(rule.footprint.properties))
            yield paths.Inverse(links)
            if any(isinstance(each, paths.Inverse) for each in _paths_in(rule)):
                yield links


def _read_further_on(rule: Rule) -> set[str]:
    """The properties that a rule may read on other nodes than its record."""
    is_one_step = all(
        not isinstance(e, paths.Sequence | paths.Repeat) for e in paths.parts(rule.path)
    )
    inner = whole_footprint(rule.constraint).all_properties
    return {*inner, *([] if is_one_step else paths.properties(rule.path))}


def _paths_in(rule: Rule) -> Iterator[Path]:
    nested = (e.path for e in with_referenced(rule.constraint) if isinstance(e, PropertyShape))
    return (part for each in (rule.path, *nested) for part in paths.parts(each))
