"""Findings that someone has accepted. They are applied when a run is read, never stored in it."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Self

from keur.checks import CHECKS
from keur.errors import KeurError
from keur.messages import message
from keur.runs.conditions import Conditions, of_records
from keur.runs.entry_file import EntryFile
from keur.runs.selection import Selection

if TYPE_CHECKING:
    from keur.files.settings import Table

_EXACT = ("value", "suggestion", "segment")
"""White space around these is part of them, and may be the very fault."""
_SCOPE = (
    "entity",
    "element",
    "check",
    "record",
    "rule",
    "severity",
    "suggestion_datatype",
    *_EXACT,
)


@dataclass(frozen=True)
class Waiver:
    """Covers the findings that match all of its filled fields, up to and including `until`."""

    dataset: str = ""
    entity: str = ""
    element: str = ""
    check: str = ""
    record: str = ""
    reason: str = ""
    until: date | None = None
    by: str = field(default="", compare=False)
    """Who made it, where there is a login."""
    rule: str = ""
    severity: str = ""
    value: str = ""
    suggestion: str = ""
    suggestion_datatype: str = ""
    split_by: str = ""
    segment: str = ""

    @classmethod
    def of(cls, dataset: str, wanted: Selection, reason: str, until: date | None) -> Self:
        """Refuses a selection that it cannot hold, since it would then cover more than that."""
        if not can_waive(wanted):
            raise KeurError("waiver.too_passing")
        given: dict[str, Any] = wanted.given
        split_by = given.pop("by", "")
        return cls(dataset, reason=reason.strip(), until=until, split_by=split_by, **given)

    @property
    def selection(self) -> Selection:
        own = {name: getattr(self, name) for name in _SCOPE}
        return Selection(**own, by=self.split_by)

    @property
    def id(self) -> str:
        # A waiver without the later fields keeps the id that it had before there were any.
        values = astuple(self)
        later = values[8:] if any(values[8:]) else ()
        return hashlib.sha256(repr(values[:7] + later).encode()).hexdigest()[:8]

    @property
    def has_ended(self) -> bool:
        return self.until is not None and self.until < today()

    def fits(self, record: str) -> bool:
        """Whether it may be about this record. A blank one can have more than one name."""
        return self.record in ("", record) or self.record[:2] == record[:2] == "_:"

    def holds_for(self, dataset: str) -> bool:
        return self.dataset in ("", dataset) and not self.has_ended


def today() -> date:
    return datetime.now().astimezone().date()


def can_waive(wanted: Selection) -> bool:
    """A search or a part of a bar takes other findings as soon as something is mended or waived."""
    return wanted.given.keys() <= {*_SCOPE, "by"}


def covering(waivers: Sequence[Waiver], conditions: Conditions) -> str:
    """An SQL condition for the findings that some waiver covers."""
    records: dict[Selection, list[str]] = defaultdict(list)
    for waiver in waivers:
        records[replace(waiver.selection, record="")].append(waiver.record)
    options = []
    for wanted, named in records.items():
        # People write an element by any of its names.
        elements = conditions.profile.elements_called(wanted.element) if wanted.element else []
        for element in dict.fromkeys([wanted.element, *elements]):
            rule = conditions.of(replace(wanted, element=element))
            options.append(f"({rule} AND {of_records(named) if all(named) else 'true'})")
    return " OR ".join(options) or "false"


class WaiverFile(EntryFile[Waiver]):
    kind = "waiver"

    def add(self, *waivers: Waiver) -> None:
        """All of them, or none."""
        for waiver in waivers:
            if not waiver.reason.strip():
                raise KeurError("waiver.needs_reason")
            if not (waiver.element or waiver.check or waiver.record):
                raise KeurError("waiver.too_wide")
            if waiver.has_ended:
                raise KeurError("waiver.ended", until=str(waiver.until))
        self._add_all(waivers)

    def _keys(self) -> list[str]:
        return [each.name for each in fields(Waiver)]

    def _read_entry(self, table: "Table") -> Waiver:
        texts = {key: table.text(key, key == "reason") for key in self._keys() if key != "until"}
        texts |= {key: table.get(key, str) or "" for key in _EXACT}
        waiver = Waiver(**texts, until=table.get("until", date))
        if waiver.check not in ("", *CHECKS):
            raise table.mistake("check", "one_of", choices=", ".join(CHECKS))
        if waiver.severity not in ("", "violation", "warning"):
            raise table.mistake("severity", "one_of", choices="violation, warning")
        table.text("split_by", required=bool(waiver.segment))
        if not (waiver.element or waiver.check or waiver.record):
            raise table.mistake("", message("waiver.too_wide"))
        return waiver

    def _written(self, entry: Waiver) -> dict[str, object]:
        return asdict(entry)
