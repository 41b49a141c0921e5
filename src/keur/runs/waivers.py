"""Findings that someone has accepted. They are applied when a run is read, never stored in it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, astuple, dataclass, field, fields
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from keur.checks import CHECKS
from keur.errors import KeurError
from keur.messages import message
from keur.profiles.outline import Outline
from keur.runs import sql
from keur.system.disk import replacing, writing_to

if TYPE_CHECKING:
    from tomlkit import TOMLDocument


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

    @property
    def id(self) -> str:
        return hashlib.sha256(repr(astuple(self)[:-1]).encode()).hexdigest()[:8]

    @property
    def has_ended(self) -> bool:
        return self.until is not None and self.until < today()

    def holds_for(self, dataset: str) -> bool:
        return self.dataset in ("", dataset) and not self.has_ended


def today() -> date:
    return datetime.now().astimezone().date()


def covering(waivers: Sequence[Waiver], profile: Outline) -> str:
    """An SQL condition for the findings that some waiver covers."""
    records: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for waiver in waivers:
        records[waiver.entity, waiver.element, waiver.check].append(waiver.record)
    options = []
    for (entity, element, check), named in records.items():
        conditions = [
            entity and sql.among("entity", [entity]),
            element and sql.among("element", [element, *profile.elements_called(element)]),
            check and sql.among('"check"', [check]),
            sql.among("record", named) if all(named) else "true",
        ]
        options.append(" AND ".join(filter(None, conditions)))
    return " OR ".join(f"({option})" for option in options)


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
                entries.append({key: value for key, value in asdict(waiver).items() if value})

    def remove(self, waiver_id: str) -> None:
        with self._editing() as (entries, waivers):
            ids = [waiver.id for waiver in waivers]
            if waiver_id not in ids:
                raise KeurError("waiver.unknown", id=waiver_id)
            del entries[ids.index(waiver_id)]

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
            with replacing(self.path) as file:
                file.write(tomlkit.dumps(document).encode())

    def _document(self) -> "TOMLDocument":
        from keur.files.settings import read_document

        return read_document(self.path)

    def _waivers(self, document: "TOMLDocument") -> list[Waiver]:
        from keur.files.settings import Table

        keys = [each.name for each in fields(Waiver)]
        waivers = []
        for table in Table(self.path, "", document.unwrap(), ["waiver"]).tables("waiver", keys):
            texts = {key: table.text(key, key == "reason") for key in keys if key != "until"}
            waiver = Waiver(**texts, until=table.get("until", date))
            if waiver.check not in ("", *CHECKS):
                raise table.mistake("check", "one_of", choices=", ".join(CHECKS))
            if not (waiver.element or waiver.check or waiver.record):
                raise table.mistake("", message("waiver.too_wide"))
            waivers.append(waiver)
        return waivers
