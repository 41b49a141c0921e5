"""A run as a W3C SHACL validation report."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import BinaryIO, cast

import msgspec
from pyoxigraph import Triple

from keur.checks import CHECKS
from keur.constraints.requirement import ShaclShape
from keur.exports.summary import heading_lines
from keur.exports.turtle import own_iri, shape_triples, write_turtle
from keur.messages import Message
from keur.profiles.outline import Origin
from keur.rdf import RDFS, SH, TYPE, Kind, Term, iri, is_iri
from keur.runs.findings import Finding
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.sparql import paths

_SEVERITIES = {"violation": "Violation", "warning": "Warning", "waived": "Info"}
_COMPONENTS_BY_REASON = {
    "datatype": "Datatype",
    "languageTag": "LanguageIn",
    "minLength": "MinLength",
    "maxLength": "MaxLength",
    "minInclusive": "MinInclusive",
    "minExclusive": "MinExclusive",
    "maxInclusive": "MaxInclusive",
    "maxExclusive": "MaxExclusive",
    "IRIstem": "Pattern",
}
_EXACT = msgspec.json.Decoder(tuple[Term, Term | None])


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    remarks = [wording.say("export.shacl_header"), *heading_lines(run, wording)]
    write_turtle(file, "\n".join(remarks), _triples(run, wording))


def _triples(run: StoredRun, wording: Wording) -> Iterator[Triple]:
    part = (run.cut.by, run.cut.value) if run.cut else ()
    report = iri(own_iri("run", run.manifest.dataset, run.id, *part))
    origins = run.profile.origins
    conforms = not any(_is_reported(run, each.rule) for each in run.totals.tallies)
    yield from shape_triples(report, {TYPE: iri(SH + "ValidationReport"), "conforms": conforms})

    @cache
    def sentence(rule: int, element: str, reason: str, detail: str) -> str:
        return wording.finding(run.rules[rule], element, reason, detail)

    uses = Counter(origin.key for own in origins or () for origin in own)
    shared = {key for key, count in uses.items() if count > 1}
    reported: dict[tuple[str, str], int] = {}
    numbers = count()
    # The report names every shape that finds a fault, so it starts from each entity's findings.
    findings = (found for own in run.entities() for found in run.findings(Selection(own.name)))
    for each in (found for found in findings if _is_reported(run, found.rule)):
        own = Term(
            "literal", sentence(each.rule, each.element, each.reason, each.detail), wording.language
        )
        for origin in origins[each.rule] if origins is not None else [_origin(run, each)]:
            # A node in two targets of one shape is validated once.
            node = each.exact.partition("]")[0] if each.record[:2] == "_:" else each.record
            if (
                origin.key in shared
                and reported.setdefault((origin.key, node), each.rule) != each.rule
            ):
                continue
            result = Term("blank", f"result{next(numbers)}")
            yield from shape_triples(report, {"result": result})
            yield from shape_triples(result, _result(each, origin, own))
            if each.record.startswith("_:") and (which := wording.blank_record(each)):
                # A blank node's label means nothing outside this file.
                said = Term("literal", f"{which} ({each.owner})" if each.owner else which)
                yield from shape_triples(result, {RDFS + "comment": said})


def _is_reported(run: StoredRun, rule: int) -> bool:
    """With shapes, the findings on links are no results of the standard either."""
    origins = run.profile.origins
    return not run.rules[rule].is_unstated and (origins is None or bool(origins[rule]))


def _result(finding: Finding, origin: Origin, sentence: Term) -> ShaclShape:
    focus, value = _terms(finding)
    names_path = finding.reason in ("own", "unexpected") and is_iri(finding.element)
    messages = set(origin.messages)
    if finding.reason == "own":
        words = msgspec.json.decode(finding.detail, type=Message).parameters["words"]
        given = words.parameters.items() if isinstance(words, Message) and not words.key else ()
        messages = {Term("literal", str(text), language) for language, text in given}
    return {
        TYPE: iri(SH + "ValidationResult"),
        "focusNode": focus,
        "resultPath": paths.link(finding.element) if names_path else origin.path,
        "value": value,
        "resultSeverity": iri(SH + "Info" if finding.severity == "waived" else origin.severity),
        "sourceShape": origin.shape,
        "sourceConstraint": origin.constraint,
        "sourceConstraintComponent": iri(origin.component),
        "resultMessage": messages or sentence,
    }


def _origin(run: StoredRun, finding: Finding) -> Origin:
    """For a table, whose rules are named as `keur profile export` names them."""
    name = _COMPONENTS_BY_REASON.get(finding.reason) or CHECKS[finding.check].component
    has_path = is_iri(finding.element) and finding.reason != "class"
    return Origin(
        iri(own_iri("profile", run.manifest.profile, run.rules[finding.rule].id)),
        f"{SH}{name}ConstraintComponent" if name else own_iri("check", finding.check),
        SH + _SEVERITIES[finding.severity],
        paths.link(finding.element) if has_path else None,
    )


def _terms(finding: Finding) -> tuple[Term, Term | None]:
    if finding.exact:
        return _EXACT.decode(finding.exact)
    focus = (
        Term("blank", finding.record[2:])
        if finding.record.startswith("_:")
        else iri(finding.record)
    )
    if finding.reason == "class":
        return focus, iri(finding.element)
    value = Term(cast(Kind, finding.value_kind), finding.value, finding.language, finding.datatype)
    return focus, value if finding.value_kind in ("iri", "blank", "literal") else None
