"""`wrong_range`: a link to the wrong kind of entity."""

from collections.abc import Iterator

from keur import sparql
from keur.checks.patterns import typed
from keur.checks.rules import IS_KIND, Row, Rule, rows_of


def wrong_range(row: Row) -> Iterator[Rule]:
    nodes = sorted(row.tolerated_kinds - {"literal"})
    if not row.element.ranges or not nodes:
        return
    _, other = _classes(row)
    query = sparql.query(
        "wrong_range",
        values=row.values,
        method_allowed=sparql.where(IS_KIND[nodes[0]]) if len(nodes) == 1 else "",
        without_fitting_class=_without_fitting_class(row),
        has_other_class=typed("?value", other, "other") or sparql.NOTHING,
        records=row.records,
    )
    can_occur = other and not row.kinds.isdisjoint(nodes)
    find = rows_of(query, row.verdict("wrong_range")) if can_occur else None
    yield row.rule("wrong_range", query, find, row.element.ranges)


def undescribed_values(row: Row, condition: str) -> str:
    return sparql.query(
        "undescribed",
        values=row.values,
        without_fitting_class=_without_fitting_class(row),
        condition=condition,
        records=row.records,
    )


def passes_method_and_range(row: Row) -> str:
    """Filters that leave out the values which `wrong_method` or `wrong_range` reports."""
    allowed = [IS_KIND[kind] for kind in row.element.allowed_kinds]
    if row.element.allows_described_nodes:
        allowed.append(sparql.block("EXISTS", "?value ?anyProperty ?anyValue ."))
    method = f"FILTER{sparql.any_of(allowed)}" if len(row.element.allowed_kinds) < 3 else ""
    fitting, other = _classes(row)
    if not row.element.ranges or not other:
        return method

    def has_class(variable: str, classes: list[str]) -> str:
        return f"?value a {variable} .\nFILTER({sparql.iri_among(variable, classes)})"

    unfit = sparql.lines(
        has_class("?class", other), sparql.block("FILTER NOT EXISTS", has_class("?fit", fitting))
    )
    return sparql.lines(method, sparql.block("FILTER NOT EXISTS", unfit))


def _without_fitting_class(row: Row) -> str:
    fitting, _ = _classes(row)
    return sparql.block("MINUS", typed("?value", fitting, "fitting")) if fitting else ""


def _classes(row: Row) -> tuple[list[str], list[str]]:
    """The classes in the data that fit the range, and the element set's other ones."""
    terms, ranges = row.patterns.profile.element_set, row.element.ranges
    related = set(terms.spellings(terms.related(ranges)))
    known = row.patterns.known_classes
    return [name for name in known if name in related], [n for n in known if n not in related]
