"""Counts how each class of a catalogue uses its properties."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from keur.catalogue.counts import Counts
from keur.catalogue.survey import Survey
from keur.constraints.cardinality import UniqueLang
from keur.engine.surveying import survey_classes, survey_properties
from keur.errors import QueryError
from keur.evaluation.session import Session
from keur.evaluation.shortcuts.counting import entity_size, only_class, scope_of_entity
from keur.evaluation.shortcuts.planner import Planner
from keur.messages import Message, message, some
from keur.profiles import builtin
from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import Shape
from keur.rdf import RDF, TYPE, XSD, Term, abbreviate, is_iri, namespace
from keur.sparql import paths, queries, tree
from keur.sparql.targets import InstancesOf, Targets
from keur.sparql.tree import GraphPattern
from keur.stores.protocol import AS_WRITTEN, Store, TooCostlyError, number
from keur.suggestions.elements import suggest_slip
from keur.system.threads import in_parallel

MOST_CLASSES = 200
_COMMONEST = 25
_RARER = 10
"""A slip is used by at most one in this many of the records that have the right property."""


@dataclass
class PropertyUse:
    iri: str
    having: int
    repeating: int
    """The records with more than one value."""
    kinds: Counter[str] = field(default_factory=Counter)
    datatypes: Counter[str] = field(default_factory=Counter)
    classes: Counter[str] = field(default_factory=Counter)
    """The values by their class."""
    commonest: Mapping[Term, int] = field(default_factory=dict)
    stem: str = ""
    """The namespace that most of the commonest IRIs are in."""
    in_stem: int = 0
    translated: int = 0
    """The records with values in more than one language."""
    repeating_a_language: int = 0
    slips: dict[str, int] = field(default_factory=dict)
    """The rare properties that look like a misspelling of this one, each with its records."""


@dataclass(frozen=True)
class ClassUse:
    iri: str
    records: int
    properties: Sequence[PropertyUse]


def usage_of(store: Store) -> tuple[list[ClassUse], list[Message]]:
    """The classes, the largest first. All spellings of a known term count as that term."""
    session, terms = Session(Survey(), store), builtin.all_terms()
    survey_classes(session)
    survey_properties(session)
    sizes: Counter[str] = Counter()
    for name, records in sorted(session.survey.classes.items()):
        sizes[terms.canonical(name)] += records
    # RDA records are often left untyped. The domain of their elements then tells their class.
    for name in sorted(session.survey.properties):
        if (term := terms.by_spelling.get(name)) and term.domain:
            sizes[term.domain] += 0
    unknown = [name for name in sizes if terms.is_unknown(name)]
    for name in unknown:
        del sizes[name]
    census = _Census(session, Spelling(terms, ()), store.usual_workers)
    found = [use for name, _ in sizes.most_common(MOST_CLASSES) if (use := census.of_class(name))]
    notes = [message("draft.not_accepted", terms=some(unknown))] if unknown else []
    if len(sizes) > MOST_CLASSES:
        notes.append(message("draft.many_classes", count=len(sizes), most=MOST_CLASSES))
    if left_out := sorted(abbreviate(each, terms.prefixes) for each in census.left_out):
        notes.append(message("draft.left_out", elements=some(left_out)))
    return found, notes


class _Census:
    """It follows the paths that a check will follow, so that both count alike."""

    def __init__(self, session: Session, spelling: Spelling, workers: int) -> None:
        self._session, self._spelling, self._workers = session, spelling, workers
        self._terms, self._planner = spelling.terms, Planner(session)
        self.left_out: set[str] = set()

    def of_class(self, name: str) -> ClassUse | None:
        untyped = self._spelling.untyped(Shape(name, {}, (), (name,)))
        given: Targets = (InstancesOf(self._terms.all_spellings([name])),)
        if untyped:
            given += (untyped,)
        members = scope_of_entity(self._planner, given)
        if not entity_size(members):
            return None
        if (counts := members.counts) is None:
            raise QueryError("draft.not_counted", name=name)
        records = members.pattern
        if not only_class(members.targets):
            # A record that fits in two ways must not count its values twice.
            records = tree.select_distinct(tree.RECORD, records)
        used = {self._terms.canonical(each) for each in counts.properties if is_iri(each)} - {TYPE}
        names = {each for each in used if self._belongs(each, name)}
        self.left_out |= used - names
        found = dict(
            in_parallel(partial(self._of_property, records, counts), sorted(names), self._workers)
        )
        ordered = sorted(found.values(), key=lambda use: (-use.having, use.iri))
        return ClassUse(name, counts.records, self._without_slips(ordered))

    def _without_slips(self, uses: Sequence[PropertyUse]) -> list[PropertyUse]:
        """`uses` have the commonest first. A row for a slip would make it a rule."""
        kept: dict[str, PropertyUse] = {}
        for use in uses:
            common = (name for name, each in kept.items() if each.having >= _RARER * use.having)
            is_defined = use.iri in self._terms.definitions
            if not is_defined and (meant := suggest_slip(use.iri, frozenset(common))):
                kept[meant.text].slips[use.iri] = use.having
            else:
                kept[use.iri] = use
        return list(kept.values())

    def _belongs(self, element: str, name: str) -> bool:
        """A profile should not ask for an element that is deprecated, or is another entity's."""
        term = self._terms.definitions.get(element)
        return not term or (
            not term.deprecated and term.domain in ("", *self._terms.related([name]))
        )

    def _of_property(self, records: GraphPattern, counts: Counts, name: str) -> PropertyUse:
        link = counts.as_used(self._spelling.link([name]))
        stated, surveyed = paths.pattern(link), self._session.survey.kinds(link)
        use = PropertyUse(
            name, self._having(records, counts, name), self._repeating(records, counts, name)
        )
        if not surveyed <= {"literal", "empty"}:
            for each, links in sorted(self._session.select(queries.value_classes(records, stated))):
                use.classes[self._terms.canonical(each.text)] += number(links)
        values = sum(counts.properties[each].triples for each in paths.properties(link))
        # Links that all lead to one class need no list and no stem.
        if surveyed == {"iri"} and values in use.classes.values():
            use.kinds["iri"] = values
            return use
        use.commonest = self._commonest(records, stated)
        use.stem = _commonest_stem(use.commonest)
        for kind, datatype, is_in_stem, count in self._value_kinds(records, stated, use):
            use.kinds[kind] += count
            if kind == "literal":
                use.datatypes[datatype] += count
            if is_in_stem:
                use.in_stem += count
        if use.repeating and use.datatypes[RDF + "langString"]:
            use.translated = self._count(records, _in_two_languages(link))
            twice = UniqueLang().violation_pattern(tree.RECORD, link, self._session.survey)
            use.repeating_a_language = self._count(records, twice)
        return use

    def _count(self, records: GraphPattern, found: GraphPattern) -> int:
        return self._session.count(queries.records(tree.join(found, records), records))

    def _value_kinds(
        self, records: GraphPattern, stated: GraphPattern, use: PropertyUse
    ) -> list[tuple[str, str, bool, int]]:
        """Each a kind, a datatype, whether in the stem, and a count. Few values need no query."""
        if 0 < len(use.commonest) < _COMMONEST:
            return sorted(
                (
                    value.kind,
                    _datatype(value.datatype, bool(value.language)),
                    value.kind == "iri" and value.text.startswith(use.stem),
                    count,
                )
                for value, count in use.commonest.items()
            )
        rows = self._session.select(queries.value_kinds(records, stated, use.stem))
        return sorted(
            (
                kind.text,
                _datatype(datatype.text, datatype.text == "tagged"),
                bool(is_in_stem.text),
                number(count),
            )
            for kind, datatype, is_in_stem, count in rows
        )

    def _commonest(self, records: GraphPattern, stated: GraphPattern) -> dict[Term, int]:
        """This query cannot be split. Where it is too much, no list of values is drafted."""
        try:
            rows = self._session.select(queries.commonest(stated, records, _COMMONEST))
            return {value: number(count) for value, count in sorted(rows)}
        except TooCostlyError:
            return {}

    def _having(self, records: GraphPattern, counts: Counts, name: str) -> int:
        path = counts.as_used(self._session.as_used(self._spelling.present([name])))
        if (known := counts.having(path)) is not None:
            return known
        return self._count(records, paths.pattern(path))

    def _repeating(self, records: GraphPattern, counts: Counts, name: str) -> int:
        path = counts.as_used(self._session.as_used(self._spelling.counted([name])))
        if not counts.may_exceed(path, 1):
            return 0
        return self._session.count(queries.repeating(records, paths.pattern(path)))


def _in_two_languages(link: paths.Path) -> GraphPattern:
    both = tree.VALUE, tree.Var("other")
    differ = tree.call("!=", *(tree.call("LANG", each) for each in both))
    return tree.join(*(paths.pattern(link, tree.RECORD, v) for v in both), tree.Filter(differ))


def _commonest_stem(values: Mapping[Term, int]) -> str:
    stems: Counter[str] = Counter()
    for value, count in values.items():
        if value.kind == "iri":
            stems[namespace(value.text)] += count
    return max(stems, key=stems.__getitem__, default="")


def _datatype(stated: str, is_tagged: bool) -> str:
    if is_tagged:
        return RDF + "langString"
    return stated.removeprefix(AS_WRITTEN) or XSD + "string"
