"""The certain fixes as a SPARQL Update file, for the user to review. keur never runs it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import BinaryIO, NamedTuple, cast

from keur.checks import CHECKS
from keur.exports import house_rules
from keur.rdf import Kind, Term, iri, is_iri
from keur.runs import sql
from keur.runs.findings import COLUMNS, SLIP, Finding
from keur.runs.manifest import Manifest, RuleResult
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.sparql.writer import Writer, block, comment, is_writable

ROWS_PER_OPERATION = 1000


class Edit(NamedTuple):
    """Triple patterns over ?record, ?old and ?new."""

    match: str
    delete: str
    insert: str
    unless: str = ""


def write(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection) -> None:
    def remark(key: str, **parameters: str | int) -> None:
        file.write(f"{comment(wording.say(key, **parameters))}\n".encode())

    manifest = run.manifest
    remark("repair.header", dataset=manifest.dataset, time=wording.moment(manifest.started))
    if run.status != "complete":
        remark(f"verdict.{run.status}")
    if house_rules.of(run):
        remark("house.apply")
    renaming = sql.among(
        '"check"', (name for name, each in CHECKS.items() if each.change == "rename")
    )
    # Renaming comes last: the other fixes name the properties as they are spelled now.
    query = f"""
        SELECT {COLUMNS} FROM {run.selected(wanted)} WHERE certain AND severity != 'waived'
        ORDER BY {renaming} OR reason = '{SLIP}',
            rule, element, reason, value, record"""
    fixes = run.format.still_certain(map(Finding._make, run.query_rows(query)))
    if not run.format.has_vetted_fixes:
        remark("repair.old_run")
    written, left_out = 0, 0
    for (index, _, _), group in groupby(fixes, lambda fix: (fix.rule, fix.element, fix.reason)):
        rule = run.rules[index]
        while batch := list(islice(group, ROWS_PER_OPERATION)):
            rows = {fix: row for fix in batch if (row := _row(fix))}
            left_out += len(batch) - len(rows)
            if not rows:
                continue
            file.write(b";\n\n" if written else b"\n")
            written += len(rows)
            changes = Counter(
                (fix.element, fix.value, fix.suggestion, fix.suggestion_datatype) for fix in rows
            )
            for change, count in changes.most_common():
                entity = wording.entity(rule.entity)
                remark(
                    "repair.change",
                    entity=entity,
                    change=wording.change(rule, *change),
                    count=count,
                )
            table = block("VALUES (?record ?old ?new)", "\n".join(rows.values()))
            operations = _operations(_edit(rule, batch[0]), table, manifest)
            file.write((" ;\n".join(operations) + "\n").encode())
    file.write(b"\n")
    remark("repair.total", count=written)
    if left_out:
        remark("repair.left_out", count=left_out)


def _row(fix: Finding) -> str | None:
    """None for what an update cannot name: a blank node, a malformed IRI, control characters."""
    change = CHECKS[fix.check].change
    if change == "rename":
        old = _constant(Term("iri", fix.element))
    elif fix.reason == SLIP:
        old = _constant(Term("iri", fix.value))
    elif change == "add":
        old = "UNDEF"
    else:
        old = _constant(Term(cast(Kind, fix.value_kind), fix.value, fix.language, fix.datatype))
    new = _constant(fix.suggested)
    return f"(<{fix.record}> {old} {new})" if old and new and is_iri(fix.record) else None


def _edit(rule: RuleResult, fix: Finding) -> Edit:
    change = CHECKS[fix.check].change
    if change == "rename" or fix.reason == SLIP:
        triple = "?record a {} ." if fix.reason == "class" else "?record {} ?value ."
        return Edit(triple.format("?old"), triple.format("?old"), triple.format("?new"))
    spelled = _among("?property", rule.properties)
    if change == "add":
        # The new statement goes in the graph of the one that implies it.
        stated = f"?record {_constant(iri(fix.element))}"
        return Edit(
            f"?record ?property ?value .\n{spelled}", "", f"{stated} ?new .", f"{stated} ?any ."
        )
    old = "?record ?property ?old ."
    return Edit(f"{old}\n{spelled}", old, "?record ?property ?new .")


def _operations(edit: Edit, table: str, manifest: Manifest) -> Iterator[str]:
    """Named graphs come first, or a default graph that is their union would get a copy."""
    graphs, keywords = manifest.source.graphs, []
    if graphs or manifest.update_targets != "default":
        keywords.append("GRAPH ?graph")
    if not graphs and manifest.update_targets != "named":
        keywords.append("")
    for keyword in keywords:
        match, delete, insert, unless = (
            block(keyword, part) if keyword and part else part for part in edit
        )
        conditions = _lines(
            table,
            match,
            _among("?graph", graphs) if graphs else "",
            unless and block("FILTER NOT EXISTS", unless),
        )
        yield _lines(
            delete and block("DELETE", delete), block("INSERT", insert), block("WHERE", conditions)
        )


def _constant(term: Term) -> str | None:
    # Stores rewrite some language tags, and then do not find them again.
    is_found_again = (
        term.text.isprintable() and "\\" not in term.text and term.language.count("-") < 2
    )
    return Writer().term(term) if is_writable(term) and is_found_again else None


def _among(variable: str, iris: Sequence[str]) -> str:
    return f"FILTER({variable} IN ({', '.join(Writer().term(iri(each)) for each in iris)}))"


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))
