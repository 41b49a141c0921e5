"""A run as a JUnit report, which CI systems show as tests: one for each rule."""

import re
from itertools import groupby
from typing import BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from keur.exports import summary
from keur.runs.findings import COLUMNS, Finding
from keur.runs.manifest import RuleResult
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

EXAMPLES_PER_RULE = 10
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    root = Element("testsuites", name=run.manifest.dataset, time=f"{run.manifest.seconds:.3f}")
    _add_whole_run(SubElement(root, "testsuite", name=run.manifest.dataset), run, wording)
    for entity, rules in groupby(run.rules, lambda rule: rule.entity):
        suite = SubElement(root, "testsuite", name=wording.entity(entity))
        for rule in rules:
            _add_rule(suite, run, rule, wording)
    for group in (root, *root):
        for name, tag in {
            "tests": "testcase",
            "failures": "failure",
            "errors": "error",
            "skipped": "skipped",
        }.items():
            group.set(name, str(sum(1 for _ in group.iter(tag))))
    for each in root.iter():
        each.text = each.text and _NOT_IN_XML.sub("\ufffd", each.text)
        each.attrib = {name: _NOT_IN_XML.sub("\ufffd", text) for name, text in each.attrib.items()}
    indent(root)
    ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)


def _add_whole_run(suite: Element, run: StoredRun, wording: Wording) -> None:
    """A run without a verdict has an error here, even if every rule that it does have passed."""
    case = SubElement(
        suite, "testcase", classname=run.manifest.dataset, name=wording.say("export.has_verdict")
    )
    if run.status != "complete":
        error = SubElement(case, "error", message=summary.verdict(run, wording), type=run.status)
        error.text = "\n".join(each.text(wording.language) for each in run.problems)
    if remarks := summary.remarks(run, wording):
        SubElement(case, "system-out").text = "\n".join(remarks)


def _add_rule(suite: Element, run: StoredRun, rule: RuleResult, wording: Wording) -> None:
    name = f"{rule.id}: {wording.rule(rule)}"
    case = SubElement(
        suite, "testcase", classname=rule.entity, name=name, time=f"{rule.seconds:.3f}"
    )
    own = [tally for tally in run.totals.tallies if tally.rule == rule.number]
    violations = [each for each in own if each.severity == "violation"]
    if rule.cause and rule.is_unstated:
        SubElement(case, "skipped", message=rule.cause.text(wording.language))
    elif rule.cause:
        SubElement(case, "error", message=rule.cause.text(wording.language), type="not checked")
    elif violations:
        message = " ".join(
            wording.affected([rule], each.element, each.records) for each in violations[:5]
        )
        SubElement(case, "failure", message=message, type=rule.check).text = _examples(
            run, rule, wording
        )
    elif rule.outcome == "nothing to check":
        SubElement(case, "skipped", message=wording.say("outcome.nothing_to_check"))
    elif run.status == "sample":
        SubElement(case, "skipped", message=wording.say("sample.not_seen"))
    if others := [each for each in own if each.severity != "violation"]:
        lines = (
            wording.severity(each.severity)
            + ": "
            + wording.affected([rule], each.element, each.records)
            for each in others
        )
        SubElement(case, "system-out").text = "\n".join(lines)


def _examples(run: StoredRun, rule: RuleResult, wording: Wording) -> str:
    query = f"""SELECT {COLUMNS} FROM {run.table}
        WHERE rule = {rule.number} AND severity = 'violation' LIMIT {EXAMPLES_PER_RULE}"""
    lines = []
    for each in map(Finding._make, run.query_rows(query)):
        sentence = wording.finding(rule, each.element, each.reason, each.detail)
        described = each.record_label if each.record.startswith("_:") else ""
        cells = [each.owner or each.record, described, each.value, sentence, each.record_url]
        lines.append(" | ".join(filter(None, cells)))
    return "\n".join(lines)
