"""Small catalogues, each with the findings that it must give.

A case is a TriG file with the well-known prefixes, and comments that the tests read:

    #> record element check [warning] [= value] [-> suggestion]     one expected finding
    # only: CHECK... [ELEMENT...]                                   leave the others aside
    # profile: NAME                                                 else NAME.csv, else rdanl

A blank record is written as its label in brackets.
"""

import re
from pathlib import Path

from tests.support import short, turtle

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("*.trig"))


class Case:
    def __init__(self, name):
        path = Path(__file__).with_name(f"{name}.trig")
        text = path.read_text(encoding="utf-8")
        self.file = turtle(text, "case.trig")
        self.expected = sorted(re.findall(r"(?m)^#> (.*)", text))
        own = path.with_suffix(".csv")
        named = re.findall(r"(?m)^# profile: (.*)", text)
        self.profile = own if own.exists() else [*named, "rdanl"][0]
        only = " ".join(re.findall(r"(?m)^# only: (.*)", text)).split()
        self._checks = [word for word in only if ":" not in word]
        self._elements = [word for word in only if ":" in word]

    def findings(self, run):
        return sorted(
            _line(each)
            for each in run.findings()
            if each.check in (self._checks or [each.check])
            if not self._elements or short(each.element) in self._elements
        )


def _line(finding):
    is_blank = finding.record.startswith("_:")
    parts = [
        f"[{finding.record_label}]" if is_blank else short(finding.record),
        short(finding.element),
        finding.check,
        finding.severity == "warning" and "warning",
        finding.value and f"= {finding.value}",
        finding.suggestion and f"-> {short(finding.suggestion)}",
    ]
    return " ".join(filter(None, parts))
