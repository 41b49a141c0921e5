"""`bad_isbn`: an ISBN whose check digit is wrong."""

import re
from collections.abc import Iterator
from dataclasses import replace

from keur import sparql
from keur.checks.judging import holders_of_bad_values, judged_rows
from keur.checks.patterns import stated
from keur.checks.rules import Finding, Row, Rule, Verdict
from keur.rdf import Term
from keur.stores.protocol import Store
from keur.suggestions import Suggestion

_ISBN = re.compile(
    r"(?i)\s*(?P<mark>\(?(urn:)?isbn([- ]?1[03](?=[:) ]))?\)?[: ]*)?"
    r"(?P<number>97[89]([- ]?[0-9]){10}|([0-9][- ]?){9}[0-9x])(\s*$|\s+[^\s0-9]|[(:;.,]($|\D))"
)


def bad_isbn(row: Row) -> Iterator[Rule]:
    names = " ".join([row.element.name, *row.element.labels.values()]).lower()
    is_for_isbns = "isbn" in names
    # Only a publication has an ISBN; other identifiers may happen to start with 978.
    is_identifier = "identif" in names and "manifestation" in f"{names} {row.entity.name}".lower()
    if not (is_for_isbns or is_identifier) or re.search("incorrect|invalid|cancel", names):
        return
    definitions = row.patterns.profile.element_set.definitions.values()
    strings = row.patterns.used(term.iri for term in definitions if term.gives_name)
    by_nomen = ""
    if strings and row.judged and row.kinds & {"iri", "blank"}:
        nomen = stated("?record", row.judged, "?nomen")
        by_nomen = sparql.lines(nomen, stated("?nomen", strings, "?value"))

    def query(values: str) -> str:
        condition = "FILTER(!isBlank(?value))"
        return sparql.query("values", values=values, condition=condition, records=row.records)

    def judge(value: Term) -> Verdict | None:
        corrected = _corrected(value, is_for_isbns) if value.kind != "blank" else ""
        # Any of the digits may be the wrong one, so this is a guess.
        return (
            Verdict("warning", "", Suggestion(corrected, value.kind, False)) if corrected else None
        )

    def find(store: Store) -> Iterator[Finding]:
        yield from holders_of_bad_values(row, judge)(store)
        if by_nomen:
            yield from judged_rows(store, query(by_nomen), judge)

    rule = row.rule("bad_isbn", query(sparql.union([row.values, by_nomen])), find)
    yield replace(rule, caveat="isbn")


def _corrected(value: Term, is_for_isbns: bool) -> str:
    """The text with the right check digit, if it is an ISBN with a wrong one."""
    from stdnum import ean, isbn

    found = _ISBN.match(value.text)
    if not found:
        return ""
    digits = found["number"].replace("-", "").replace(" ", "").upper()
    if len(digits) == 13:
        right = digits[-1] if digits.startswith("9790") else ean.calc_check_digit(digits[:-1])
    elif is_for_isbns or found["mark"] or found["number"].count("-") == 3:
        right = next(digit for digit in "0123456789X" if isbn.is_valid(digits[:-1] + digit))
    else:
        return ""
    end = found.end("number")
    return "" if right == digits[-1] else value.text[: end - 1] + right + value.text[end:]
