"""The questions that keur asks a store: a form from `queries/`, filled in, and how to split it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from keur.rdf import TYPE, Term, iri, literal, oddities
from keur.sparql.tree import (
    ANYTHING,
    CLASS,
    PROPERTY,
    RECORD,
    TRIPLES,
    VALUE,
    Bind,
    Expression,
    Filter,
    Form,
    GraphPattern,
    Select,
    Triple,
    Var,
    call,
    described,
    join,
    minus,
    select_distinct,
)

STATEMENT = Triple(RECORD, PROPERTY, VALUE)
# The white space of Unicode, spelled out because stores disagree about `\s`.
_WIDE_SPACES = (0x85, 0xA0, 0x1680, *range(0x2000, 0x200B), 0x2028, 0x2029, 0x202F, 0x205F, 0x3000)
SPACES = " \t\n\r" + "".join(map(chr, (0xB, 0xC, *_WIDE_SPACES)))
SPACE = f"({'|'.join(SPACES)})"


class Split(NamedTuple):
    """A query may be asked for some values of `key` at a time. `among` binds them all."""

    key: Var
    among: GraphPattern


@dataclass(frozen=True)
class Query:
    tree: Form | Select
    splits: tuple[Split, ...] = ()
    """The first is tried first. The next is for a single key that is still too much."""
    sums: int = 0
    """How many of the last columns are counts, which add up over the parts."""
    total: GraphPattern | None = None
    """Has as many matches as the last column counts in all: proof that no row is missing."""
    rows: int | None = None
    """How many rows there must be, if that is known."""
    may_be_unbound: bool = False


def is_empty(value: Var) -> Expression:
    """The first character nearly always tells, which spares a slower regular expression."""
    text = call("STR", value)
    # Virtuoso's REGEX misses these characters in a STR(); its REPLACE does not.
    is_all_space = call("=", call("REPLACE", text, f"^{SPACE}+", ""), "")
    return call("IF", call("REGEX", text, "^[!-~]"), False, is_all_space)


def is_odd_text(value: Var) -> Expression:
    """Whether a literal has a sign of being garbled, or is a placeholder."""
    return _has(call("STR", value), f"{oddities.GARBLING}|{oddities.PLACEHOLDER_TEXT}")


def is_placeholder(value: Var) -> Expression:
    return call("REGEX", call("STR", value), oddities.PLACEHOLDER_TEXT)


def is_odd_link(value: Var) -> Expression:
    """Whether an IRI has an unusual form, or ends in a placeholder."""
    text = call("STR", value)
    simplified = call("REPLACE", text, oddities.AS_GOOD_AS_PLAIN, "_")
    is_plain = call("||", *(call("REGEX", e, oddities.PLAIN_LINK) for e in (text, simplified)))
    return call("||", call("!", is_plain), call("REGEX", text, oddities.PLACEHOLDER_LINK))


def _has(text: Expression, pattern: str) -> Expression:
    """REGEX would do, but Virtuoso's misses characters beyond ASCII in a STR()."""
    return call("!=", call("REPLACE", text, pattern, ""), text)


def is_blank_text(value: Term) -> bool:
    """The same test as `is_empty`, for a value that has been fetched."""
    return value.kind == "literal" and not value.text.strip(SPACES)


def _form(name: str, *columns: Var, **places: GraphPattern | Expression) -> Form:
    return Form(name, columns, tuple(places.items()))


def _by(among: GraphPattern) -> tuple[Split, ...]:
    return (Split(RECORD, among),)


def split_by(among: GraphPattern, query: Query) -> Query:
    """The query, to be asked for some of these records at a time if the store stops it."""
    return replace(query, splits=_by(among))


def classes(condition: GraphPattern = ANYTHING, named: GraphPattern = ANYTHING) -> Query:
    typed = join(named, Triple(RECORD, iri(TYPE), CLASS))
    counted = join(typed, condition)
    form = _form("survey_classes", CLASS, Var("records"), TRIPLES, typed=counted)
    return Query(form, (Split(CLASS, typed), *_by(typed)), 2, counted)


def kinds(with_length: bool) -> Query:
    text = call("STR", VALUE)
    length = call("STRLEN", text)
    measure = call("IF", call("isLiteral", VALUE), length, 0) if with_length else literal(0)
    columns = (PROPERTY, Var("kind"), Var("length"), TRIPLES)
    places = {
        "is_plain_text": call("REGEX", text, oddities.PLAIN_TEXT),
        "is_placeholder": is_placeholder(VALUE),
        "is_empty": is_empty(VALUE),
        "is_odd_text": is_odd_text(VALUE),
        "is_odd_link": is_odd_link(VALUE),
        "length": call("SUM", measure) if with_length else measure,
        "triples": call("COUNT"),
    }
    form = _form("survey_kinds", *columns, statements=STATEMENT, **places)
    return Query(form, (Split(PROPERTY, STATEMENT), *_by(STATEMENT)), 2, STATEMENT)


def by_distinct_value(survey: Form) -> Form:
    """The tree of `kinds` without lengths, for a store that groups quicker than it tests."""
    uses, group = Var("uses"), (PROPERTY, VALUE)
    grouped = Select((*group, Bind(call("COUNT"), uses)), STATEMENT, group_by=group)
    places = dict(survey.places)
    places.update(statements=grouped, triples=call("SUM", uses))
    return replace(survey, places=tuple(places.items()))


def counts(records: GraphPattern) -> Query:
    statements = join(records, STATEMENT)
    form = _form("counts", PROPERTY, Var("records"), TRIPLES, statements=statements)
    return Query(form, _by(records), 2, statements)


def properties() -> Query:
    return Query(select_distinct(PROPERTY, STATEMENT))


def records(found: GraphPattern, among: GraphPattern | None = None) -> Query:
    return Query(_form("records", RECORD, records=found), _by(among or found))


def missing(found: GraphPattern, present: GraphPattern, rows: int | None = None) -> Query:
    form = _form("missing", RECORD, records=found, without=minus(present))
    return Query(form, _by(found), rows=rows)


def too_many(found: GraphPattern, counted: GraphPattern, maximum: int) -> Query:
    places = {"records": found, "counted": counted, "values": counted}
    return Query(_form("too_many", RECORD, VALUE, maximum=literal(maximum), **places), _by(found))


def distinct_values(stated: GraphPattern, condition: GraphPattern = ANYTHING) -> Query:
    return Query(_form("distinct_values", VALUE, values=stated, condition=condition), _by(stated))


def values(
    stated: GraphPattern,
    found: GraphPattern,
    condition: GraphPattern = ANYTHING,
    rows: int | None = None,
) -> Query:
    form = _form("values", RECORD, VALUE, values=stated, records=found, condition=condition)
    return Query(form, _by(found or stated), rows=rows)


def statements(stated: GraphPattern, found: GraphPattern) -> Query:
    form = _form("statements", RECORD, PROPERTY, VALUE, statements=stated, records=found)
    return Query(form, _by(found or stated))


def value_counts(stated: GraphPattern, found: GraphPattern) -> Query:
    statements = join(stated, found)
    form = _form("value_counts", VALUE, Var("records"), TRIPLES, statements=statements)
    return Query(form, _by(found), 2, statements)


def shared_keys(stated: GraphPattern, key: Expression) -> Query:
    """It cannot be split, since the records that share a key may be in different parts."""
    return Query(_form("shared_keys", Var("key"), Var("records"), statements=stated, key=key))


def commonest(stated: GraphPattern, found: GraphPattern, most: int) -> Query:
    places = {"values": stated, "records": found}
    return Query(_form("commonest", VALUE, Var("records"), most=literal(most), **places))


def value_kinds(records: GraphPattern, stated: GraphPattern, stem: str) -> Query:
    statements = join(stated, records)
    columns = (Var("kind"), Var("datatype"), Var("inStem"), TRIPLES)
    form = _form("value_kinds", *columns, statements=statements, stem=literal(stem))
    return Query(form, _by(records), 1, statements)


def value_classes(records: GraphPattern, stated: GraphPattern) -> Query:
    statements = join(stated, records, Triple(VALUE, iri(TYPE), CLASS))
    return Query(
        _form("value_classes", CLASS, TRIPLES, statements=statements), _by(records), 1, statements
    )


def repeating(records: GraphPattern, counted: GraphPattern) -> Query:
    return Query(_form("repeating", RECORD, values=join(counted, records)), _by(records))


def linked_sites() -> Query:
    places = {"statements": STATEMENT, "undescribed": minus(described(VALUE))}
    return Query(_form("linked_sites", Var("site"), Var("records"), **places))


def malformed_iris() -> Query:
    return Query(_form("malformed_iris", Var("term"), statements=STATEMENT))


def labels(found: GraphPattern, stated: GraphPattern, any_kind: bool = False) -> Query:
    label = stated if any_kind else join(stated, Filter(call("isLiteral", VALUE)))
    return Query(_form("labels", RECORD, VALUE, records=found, label=label), _by(found or stated))
