"""Turns a table's shapes into entities with rules."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from keur.checks import CHECKS
from keur.constraints.base import AnyConstraint, Constraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount, UniqueLang
from keur.constraints.conditions import Condition, Having
from keur.constraints.duplicates import KeyPart
from keur.constraints.implied import ImpliedValue
from keur.constraints.isbn import SoundIsbn
from keur.constraints.lists import In
from keur.constraints.logic import And, Not, Unless
from keur.constraints.node_kind import NodeKind, NotEmpty
from keur.constraints.order import Comparable, NotAfter
from keur.constraints.pairs import Disjoint
from keur.constraints.shapes import Closed, PropertyShape
from keur.constraints.terms import CurrentTerms, KnownTerms, OnlyClasses, Typed, WholeLinks
from keur.constraints.unique import Unique
from keur.messages import either, message, translated
from keur.profiles.model import Entity, Presence, Rule
from keur.profiles.outline import Section, Words
from keur.profiles.tables.choices import Choices
from keur.profiles.tables.links import Links
from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import Clause, Shape, Template, alternatives
from keur.profiles.tables.thesaurus import skos_rules
from keur.profiles.tables.values import Test, ValueTests
from keur.profiles.tables.words import Phrasing
from keur.rdf import NIL, RDF, TYPE, iri, literal
from keur.sparql import paths
from keur.sparql.paths import SELF, Path, Without
from keur.vocabulary.termlists import TermList

_LIST_HEAD = (In((iri(NIL),)), PropertyShape(paths.link(RDF + "first"), MinCount(1)))
_TEXT = NodeKind(("literal",))


class Rules:
    def __init__(
        self,
        shapes: Sequence[Shape],
        spelling: Spelling,
        words: Phrasing,
        lists: Mapping[str, TermList],
    ) -> None:
        self._shapes = {shape.name: shape for shape in shapes}
        self._spelling, self._words, self._lists = spelling, words, lists
        self._tests, self._links = ValueTests(spelling, lists), Links(shapes, spelling)
        self._choices = Choices(self._shapes, spelling, self._tests, self._links)

    def entities(self) -> Iterator[Entity]:
        """A shape that only stands among alternatives has no records of its own."""
        for shape in self._shapes.values():
            rules = tuple(self._rules(shape))
            if not shape.has_target:
                self._choices.nested[literal(shape.name)] = self._as_constraint(shape, rules)
            if targets := self._links.targets(shape):
                elements = [
                    self._words.element(rows, _counted_over(rows)) for rows in shape.elements
                ]
                off = (name for row in shape.templates if row.is_off for name in row.iris)
                yield Entity(
                    Section(shape.name, shape.labels, tuple(elements), shape.mandatory_groups),
                    targets,
                    tuple(self._presence(shape, rows) for rows in shape.elements),
                    rules,
                    self._spelling.label_paths(shape),
                    self._links.is_start(shape),
                    self._key(shape),
                    frozenset(self._spelling.terms.all_spellings(off)),
                )

    def _key(self, shape: Shape) -> dict[int, KeyPart]:
        return {
            index: KeyPart((self._spelling.with_texts(self._spelling.stated(shape, rows[0])),))
            for index, rows in enumerate(shape.elements)
            if any(row.is_in_key for row in rows)
        }

    def _rules(self, shape: Shape) -> Iterator[Rule]:
        for index, rows in enumerate(shape.elements):
            # Rows that differ only in their condition make one rule.
            conditions: dict[tuple[Clause, ...], list[Template]] = defaultdict(list)
            for row in rows:
                twins = (
                    o
                    for o in rows
                    if o.applies_if
                    and replace(o, applies_if=row.applies_if, remark=row.remark) == row
                )
                conditions[row.applies_if and tuple(c for o in twins for c in o.applies_if)].append(
                    row
                )
            for position, (clauses, same) in enumerate(
                sorted(conditions.items(), key=lambda each: bool(each[0]))
            ):
                condition = self._condition(shape, clauses)
                for rule in (*self._of_counts(shape, same), *self._of_values(shape, same)):
                    if not (position and CHECKS[rule.check].is_once_per_element):
                        yield replace(_conditional(rule, condition, clauses), row=index)
        yield from self._of_record(shape)

    def _present(self, row: Template) -> Path:
        if row.required_classes:
            return paths.Classes(self._spelling.terms.all_spellings(row.required_classes))
        present = self._spelling.present(row.iris)
        return Without(present, "nil") if row.is_list and not row.may_be_empty else present

    def _presence(self, shape: Shape, rows: list[Template]) -> Presence:
        # An empty list is an answer, though not one that counts towards completeness.
        path = (
            Without(self._present(rows[0]), "nil")
            if rows[0].may_be_empty
            else self._present(rows[0])
        )
        named = dict.fromkeys(name for row in rows for name in row.shapes)
        return Presence(
            path,
            self._spelling.stated(shape, rows[0]),
            self._condition(shape, _counted_over(rows)),
            tuple(self._links.targets(self._shapes[name]) for name in named),
        )

    def _condition(self, shape: Shape, clauses: Sequence[Clause]) -> Condition | None:
        def having(clause: Clause) -> Having:
            spelling, row = (
                self._spelling,
                next((r for r in shape.templates if clause.iri in r.iris), None),
            )
            if clause.iri == TYPE and clause.operator == "=":
                return Having(paths.Classes(spelling.terms.all_spellings(clause.values)))
            if clause.operator == ">":
                return Having(spelling.counted([clause.iri]), more_than=int(clause.values[0]))
            test = self._tests.among if clause.operator == "=" else self._tests.other_than
            return Having(
                spelling.present([clause.iri]),
                test(clause.values, row) if clause.operator else None,
            )

        return (
            Condition(tuple(map(having, clauses)), self._words.condition(clauses))
            if clauses
            else None
        )

    def _rule(
        self, check: str, path: Path, constraint: AnyConstraint, row: Template, *settings: object
    ) -> Rule:
        severity, words = row.severity_of(check), Words(details=self._words.details(row))
        return Rule(
            check, row.key, path, constraint, severity, None, words, repr((severity, *settings))
        )

    def _of_counts(self, shape: Shape, rows: list[Template]) -> Iterator[Rule]:
        if mandatory := [row for row in rows if row.obligation in ("M", "R")]:
            row = min(mandatory, key=lambda each: (each.severity_of("missing"), -each.minimum))
            more = [row.minimum] if row.minimum > 1 else []
            rule = self._rule(
                "missing",
                self._present(row),
                self._at_least(shape, row),
                row,
                row.required_classes,
                *more,
            )
            key = "wanted" if row.obligation == "R" else ""
            if more:
                key = "too_few"
            if row.required_classes:
                key = "missing_class"
            yield replace(rule, words=replace(rule.words, key=key))
        if limited := [
            (row.maximum, row.severity_of("too_many"), index)
            for index, row in enumerate(rows)
            if row.maximum is not None
        ]:
            # A warning must not hide a looser maximum that is a violation.
            for maximum, _, index in dict.fromkeys(
                [min(limited), min(limited, key=lambda each: (each[1], each[0]))]
            ):
                counted = [self._spelling.counted(rows[index].iris)]
                if rows[index].is_list:
                    counted.append(self._spelling.members(counted[0]))
                for path in counted:
                    yield self._rule(
                        "too_many",
                        _values(path, rows[index]),
                        MaxCount(maximum),
                        rows[index],
                        maximum,
                    )

    def _at_least(self, shape: Shape, row: Template) -> MinCount:
        terms = self._lists.get(row.term_list)
        sources = tuple(
            (Without(self._spelling.stated(shape, other), "empty"), theirs)
            for other in shape.templates
            if terms and "iri" in row.allowed_kinds and (theirs := self._lists.get(other.term_list))
            if any(concept.implies in terms.by_iri for concept in theirs.concepts)
        )
        return ImpliedValue(row.minimum, sources) if sources else MinCount(row.minimum)

    def _of_values(self, shape: Shape, rows: list[Template]) -> Iterator[Rule]:
        first, stated = rows[0], self._spelling.stated(shape, rows[0])
        is_list = any(row.is_list for row in rows)
        every = paths.either([stated, self._spelling.members(stated)]) if is_list else stated
        path = _values(Without(every, "empty"), first)

        def rule(test: Test) -> Rule:
            constraint = Unless(test.constraint, _LIST_HEAD) if is_list else test.constraint
            made = self._rule(test.check, path, constraint, test.row, *test.settings)
            is_about_text = CHECKS[test.check].is_about_text
            words = replace(made.words, key=test.words_key)
            return replace(
                made, words=words, text_only_warns=is_about_text and "U" in test.row.methods
            )

        options = alternatives(rows)
        for test in self._choices.first_failures(options):
            made = rule(test)
            if test.is_of_all_options and len(options) > 1:
                details = self._words.details(*(option[0] for option in options))
                made = replace(made, words=replace(made.words, details=details))
            yield made
        if first.required_classes and all(row.obligation != "M" for row in rows):
            classes = OnlyClasses(self._spelling.terms.all_spellings(first.required_classes))
            yield self._rule("not_in_vocabulary", stated, classes, first, first.required_classes)
        yield _warning(self._rule("empty_value", every, NotEmpty(), first))
        found = (test for row in rows for test in self._tests.warnings(row, self._shapes))
        warnings = {(test.check, test.row.flagged, test.row.term_list): test for test in found}
        yield from (
            _warning(rule(test))
            for test in (*warnings.values(), *self._choices.unchecked_links(rows))
        )
        holds = next((row.holds for row in rows if row.holds in ("isbn", "identifier")), "")
        texts = paths.either([path, self._spelling.with_string(stated)]) if holds else path
        if holds:
            yield _warning(self._rule("bad_isbn", texts, SoundIsbn(holds == "isbn"), first))
        for row in rows:
            yield from self._of_other_values(shape, row, texts, holds)
            yield from skos_rules(shape, row, self._spelling)

    def _of_other_values(
        self, shape: Shape, row: Template, texts: Path, holds: str
    ) -> Iterator[Rule]:
        own = Without(self._spelling.link(row.iris), "empty")
        if row.unique:
            unique = Unique(self._links.targets(shape), holds, only_isbns=row.unique == "ISBN")
            rule = self._rule("not_unique", texts, unique, row, row.unique)
            yield replace(rule, words=Words("shared_isbn" if unique.only_isbns else ""))
        if row.differs_from:
            is_self = row.differs_from == "self"
            label = message("word.itself") if is_self else self._words.name(iri(row.differs_from))
            other = Disjoint(SELF if is_self else self._spelling.link([row.differs_from]), label)
            rule = self._rule("same_value", own, other, row, row.differs_from)
            yield replace(rule, words=Words(details={"other": label}))
        if row.one_per_language:
            yield self._rule("repeated_language", own, UniqueLang(), row)
        if row.not_after:
            later = Without(self._spelling.link([row.not_after]), "empty")
            label = self._words.name(iri(row.not_after))
            order, doubt = (
                replace(
                    self._rule(kind.check, own, kind(later, label), row, row.not_after),
                    words=Words(details={"other": label}),
                )
                for kind in (NotAfter, Comparable)
            )
            yield from (order, _warning(doubt))

    def _as_constraint(self, shape: Shape, rules: Sequence[Rule]) -> ValueConstraint:
        parts = [
            _as_part(rule, rule.constraint)
            for rule in rules
            if rule.severity == "violation" and isinstance(rule.constraint, Constraint)
        ]
        for rows in shape.elements:
            if (only := self._links.only_shape(alternatives(rows))) and not only.has_target:
                inner = Unless(self._choices.reference(only), (_TEXT, *_LIST_HEAD[:1]))
                parts.append(PropertyShape(self._links.path(shape, rows), inner))
        return And(tuple(parts))

    def _of_record(self, shape: Shape) -> Iterator[Rule]:
        terms = self._spelling.terms
        for group in shape.mandatory_groups:
            members = [rows[0] for rows in shape.elements if rows[0].group == group]
            rows = [row for row in shape.templates if row.group == group and not row.applies_if]
            if members and all(row.obligation != "M" for row in rows):
                # A record with an element that is off has one of the group all the same.
                members += {row.key: row for row in rows if row.is_off}.values()
                present = self._spelling.present([name for row in members for name in row.iris])
                words = Words(
                    details={"members": either(translated(row.labels) for row in members)}
                )
                settings = repr(sorted(row.key for row in members))
                yield Rule(
                    "missing_group", group, present, MinCount(1), words=words, settings=settings
                )
        if shape.closed_but_for is not None:
            own = [name for row in shape.templates for name in row.iris]
            allowed = terms.all_spellings([TYPE, *own, *shape.closed_but_for])
            yield Rule(
                "unexpected_property", "", SELF, Closed(allowed), settings=repr(sorted(allowed))
            )
        if untyped := self._spelling.untyped(shape):
            yield Rule("untyped", TYPE, SELF, Typed(untyped, shape.classes[0]), "warning")
        if terms.stems:
            yield Rule("unknown_term", "", SELF, KnownTerms(terms, shape.classes), "warning")
        if any(term.deprecated for term in terms.definitions.values()):
            yield Rule("deprecated_term", "", SELF, CurrentTerms(terms), "warning")
        yield Rule("relative_link", "", SELF, WholeLinks(terms), "warning")


def _as_part(rule: Rule, constraint: Constraint) -> ValueConstraint:
    """A rule as a test on one node."""
    if rule.text_only_warns and isinstance(constraint, ValueConstraint):
        constraint = Unless(constraint, (_TEXT,))
    part = PropertyShape(rule.path, constraint)
    return Unless(part, (Not(rule.condition),)) if rule.condition else part


def _values(path: Path, row: Template) -> Path:
    return Without(path, "nil") if row.may_be_empty else path


def _warning(rule: Rule) -> Rule:
    return replace(rule, severity="warning")


def _conditional(rule: Rule, condition: Condition | None, clauses: Sequence[Clause]) -> Rule:
    if not condition:
        return rule
    is_wish = CHECKS[rule.check].is_about_absence and rule.severity == "warning"
    key = rule.words.key or ("wanted" if is_wish else "")
    words = replace(rule.words, key=key, condition=condition.words)
    return replace(
        rule,
        condition=condition,
        words=words,
        settings=rule.settings + repr(clauses),
    )


def _counted_over(rows: list[Template]) -> tuple[Clause, ...]:
    """The condition under which an element is asked for, unless it always is."""
    deciding = [row for row in rows if row.obligation == "M"] or rows
    is_conditional = all(row.applies_if for row in deciding)
    return (
        tuple(dict.fromkeys(c for row in deciding for c in row.applies_if))
        if is_conditional
        else ()
    )
