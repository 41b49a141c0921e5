"""Findings that someone has accepted. They are applied when a run is read, never stored in it."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from keur.checks import CHECKS
from keur.errors import KeurError
from keur.messages import message
from keur.runs.conditions import Conditions, of_records
from keur.runs.selection import Selection
from keur.system.disk import replacing, writing_to

if TYPE_CHECKING:
    from tomlkit import TOMLDocument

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
_EMPTY_LIST = re.compile(r"(?m)^waiver *= *\[\s*\] *\r?$")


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


class WaiverFile:
    """A TOML file that people may also edit by hand; their comments are kept."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self) -> list[Waiver]:
        return self._waivers(self._document()) if self.path.exists() else []

    def add(self, waiver: Waiver) -> None:
        if not waiver.reason.strip():
            raise KeurError("waiver.needs_reason")
        if not (waiver.element or waiver.check or waiver.record):
            raise KeurError("waiver.too_wide")
        if waiver.has_ended:
            raise KeurError("waiver.ended", until=str(waiver.until))
        with self._editing() as (entries, waivers):
            if waiver not in waivers:
                entries.append(_entry(waiver))

    def remove(self, waiver_id: str) -> None:
        with self._editing() as (entries, waivers):
            ids = [waiver.id for waiver in waivers]
            if waiver_id not in ids:
                raise KeurError("waiver.unknown", id=waiver_id)
            del entries[ids.index(waiver_id)]

    def move(self, dataset: str, target: "WaiverFile") -> None:
        """Hands a dataset's own waivers to another file, also those that have ended."""
        moved = [each for each in self.read() if each.dataset == dataset]
        if not moved:
            return
        with target._editing() as (entries, waivers):
            entries.extend(_entry(each) for each in moved if each not in waivers)
        with self._editing() as (entries, waivers):
            for index, each in reversed(list(enumerate(waivers))):
                if each in moved:
                    del entries[index]

    @contextmanager
    def _editing(self) -> Iterator[tuple[list[object], list[Waiver]]]:
        import tomlkit
        from filelock import FileLock

        with writing_to(self.path), FileLock(self.path.with_suffix(".lock")):
            document = self._document() if self.path.exists() else tomlkit.document()
            waivers = self._waivers(document)
            if not isinstance(entries := document.get("waiver"), list):
                document["waiver"] = tomlkit.aot()
                document["waiver"].extend([entries] if entries else [])
            yield document["waiver"], waivers
            if not document["waiver"]:
                # An empty list would clash with a [[waiver]] block that someone adds by hand.
                del document["waiver"]
            with replacing(self.path) as file:
                file.write(tomlkit.dumps(document).encode())

    def _document(self) -> "TOMLDocument":
        from keur.files.settings import read_document
        from keur.files.text import read_text

        # Earlier releases left an empty list behind when the last waiver was removed.
        return read_document(self.path, _EMPTY_LIST.sub("", read_text(self.path)))

    def _waivers(self, document: "TOMLDocument") -> list[Waiver]:
        from keur.files.settings import Table

        keys = [each.name for each in fields(Waiver)]
        waivers = []
        for table in Table(self.path, "", document.unwrap(), ["waiver"]).tables("waiver", keys):
            texts = {key: table.text(key, key == "reason") for key in keys if key != "until"}
            texts |= {key: table.get(key, str) or "" for key in _EXACT}
            waiver = Waiver(**texts, until=table.get("until", date))
            if waiver.check not in ("", *CHECKS):
                raise table.mistake("check", "one_of", choices=", ".join(CHECKS))
            if waiver.severity not in ("", "violation", "warning"):
                raise table.mistake("severity", "one_of", choices="violation, warning")
            table.text("split_by", required=bool(waiver.segment))
            if not (waiver.element or waiver.check or waiver.record):
                raise table.mistake("", message("waiver.too_wide"))
            waivers.append(waiver)
        return waivers


def _entry(waiver: Waiver) -> dict[str, object]:
    return {key: value for key, value in asdict(waiver).items() if value}
