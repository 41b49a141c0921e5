"""The certain and decided fixes as SPARQL Update, for the user to review. keur never runs it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import BinaryIO, NamedTuple

from keur.exports import house_rules
from keur.rdf import TYPE, XSD, Term, iri
from keur.runs import corrections
from keur.runs.corrections import Correction
from keur.runs.manifest import Manifest
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.sparql.queries import is_empty
from keur.sparql.tree import Filter, Var, call, negated
from keur.sparql.writer import Writer, block, comment

_ANY = Var("any")


class Edit(NamedTuple):
    """Triple patterns over ?record, ?old and ?new."""

    match: str
    delete: str
    insert: str
    unless: str = ""
    test: str = ""
    link: str = ""
    """The way from the record to ?node. It may be in another graph than the value."""


def write(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection) -> None:
    def remark(key: str, **parameters: str | int) -> None:
        file.write(f"{comment(wording.say(key, **parameters))}\n".encode())

    manifest = run.manifest
    remark("repair.header", dataset=manifest.dataset, time=wording.moment(manifest.started))
    if run.status != "complete":
        remark(f"verdict.{run.status}")
    if house_rules.of(run):
        remark("house.apply")
    if not run.format.has_vetted_fixes:
        remark("repair.old_run")
    written, left_out = 0, 0
    for step in corrections.steps(run, wanted):
        named = [each for each in step if each.can_be_named]
        left_out += len(step) - len(named)
        if not named:
            continue
        file.write(b";\n\n" if written else b"\n")
        written += len(named)
        entity = wording.entity(named[0].finding.entity)
        for said, count in Counter(in_words(each, wording) for each in named).most_common():
            remark("repair.change", entity=entity, change=said, count=count)
        table = block("VALUES (?record ?old ?new)", "\n".join(map(_row, named)))
        operations = (each for e in _edits(named[0]) for each in _operations(e, table, manifest))
        file.write((" ;\n".join(operations) + "\n").encode())
    file.write(b"\n")
    remark("repair.total", count=written)
    if left_out:
        remark("repair.left_out", count=left_out)


def in_words(correction: Correction, wording: Wording) -> str:
    fix = correction.finding
    about = (fix.element, fix.value, fix.suggestion, fix.suggestion_datatype)
    return wording.change(fix, *about, bool(fix.decision))


def _row(each: Correction) -> str:
    terms = (Writer().term(term) if term else "UNDEF" for term in (each.record, each.old, each.new))
    return f"({' '.join(terms)})"


def _edits(correction: Correction) -> Iterator[Edit]:
    test = _test_of_form(correction.old) if correction.old else ""
    if correction.kind == "add":
        yield _addition(correction)
    elif correction.kind == "rename":
        yield Edit("?record ?old ?value .", "?record ?old ?value .", "?record ?new ?value .")
    elif correction.properties:
        yield _replacement("?record", correction.properties, test)
    for links, properties in correction.further_on:
        link = _lines("?record ?link ?node .", _among("?link", links))
        yield _replacement("?node", properties, test)._replace(link=link)


def _test_of_form(old: Term) -> str:
    """Virtuoso does not find a text with a language or a rare datatype in a table of values."""
    if old.language:
        return f'LCASE(LANG(?value)) = "{old.language.lower()}"'
    is_rare = old.datatype and not old.datatype.startswith(XSD)
    return f"DATATYPE(?value) = <{old.datatype}>" if is_rare else ""


def _replacement(subject: str, properties: Sequence[str], test: str) -> Edit:
    old = f"{subject} ?property {'?value' if test else '?old'} ."
    match, new = _lines(old, _among("?property", properties)), f"{subject} ?property ?new ."
    return Edit(match, old, new, test=test and f"FILTER(STR(?value) = STR(?old) && {test})")


def _addition(correction: Correction) -> Edit:
    spelled = _among("?property", correction.properties) if correction.properties else ""
    stated = f"?record {Writer().term(iri(correction.element))}"
    # The record may have been given a value since the run. A class can stand beside any other.
    has_value = Writer().pattern(
        Filter(call("||", negated(call("isLiteral", _ANY)), negated(is_empty(_ANY))))
    )
    unless = "" if correction.element == TYPE else _lines(f"{stated} ?any .", has_value)
    return Edit(_lines("?record ?property ?value .", spelled), "", f"{stated} ?new .", unless)


def _operations(edit: Edit, table: str, manifest: Manifest) -> Iterator[str]:
    """Named graphs come first, or a default graph that is their union would get a copy."""
    graphs, keywords = manifest.source.graphs, []
    if graphs or manifest.update_targets != "default":
        keywords.append("GRAPH ?graph")
    if not graphs and manifest.update_targets != "named":
        keywords.append("")
    in_graph = _lines(block("GRAPH ?other", edit.link), _among("?other", graphs) if graphs else "")
    link = " UNION ".join(block("", in_graph if each else edit.link) for each in keywords)
    for keyword in keywords:
        match, delete, insert, unless = (
            block(keyword, part) if keyword and part else part for part in edit[:4]
        )
        conditions = _lines(
            table,
            edit.link and link,
            match,
            edit.test,
            _among("?graph", graphs) if graphs else "",
            unless and block("FILTER NOT EXISTS", unless),
        )
        yield _lines(
            delete and block("DELETE", delete), block("INSERT", insert), block("WHERE", conditions)
        )


def _among(variable: str, iris: Sequence[str]) -> str:
    return f"FILTER({variable} IN ({', '.join(Writer().term(iri(each)) for each in iris)}))"


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))
