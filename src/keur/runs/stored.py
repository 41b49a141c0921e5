"""A run on disk, seen through the waivers that hold today."""

import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import msgspec
from msgspec.json import Decoder

from keur.errors import CONFORMS, NO_VERDICT, VIOLATIONS, KeurError, reason
from keur.messages import Message, message, some
from keur.profiles.outline import Element, Outline
from keur.runs import manifest, sql
from keur.runs.findings import (
    COLUMNS,
    EVERYTHING,
    Cause,
    Finding,
    FindingFilter,
    Offender,
    totals_of,
)
from keur.runs.manifest import EntityResult, RuleResult, Tally, Totals
from keur.runs.upgrading import Format, read_manifest
from keur.runs.waivers import Waiver, covering

Content = TypeVar("Content")


class PrunedError(KeurError):
    """The run was removed after it was opened. Listing the runs again gets past it."""


class StoredRun:
    def __init__(self, folder: Path, waivers: Sequence[Waiver] = ()) -> None:
        self.folder = folder
        self.id = folder.name
        found = self._read(manifest.MANIFEST, read_manifest)
        if found is None:
            raise KeurError("run.newer", folder=str(folder))
        self.manifest = found
        self.format = Format(found.format_version)
        for name, expected in self.manifest.fingerprints.items():
            if fingerprint(folder / name) != expected:
                raise _unreadable([folder], name)
        self.rules = self.manifest.rules
        self.waivers = [each for each in waivers if each.holds_for(self.manifest.dataset)]

    @cached_property
    def profile(self) -> Outline:
        return self._read(
            manifest.PROFILE, lambda content: self.format.outline(content, self.manifest)
        )

    @cached_property
    def queries(self) -> manifest.Queries:
        return self._read(manifest.QUERIES, Decoder(manifest.Queries).decode)

    @cached_property
    def waived(self) -> str:
        """An SQL condition for the findings that are waived."""
        return covering(self.waivers, self.profile) if self.waivers else "false"

    @cached_property
    def stored(self) -> str:
        """The findings as SQL, as they were found."""
        return self.format.with_all_columns(sql.parquet(self.folder / manifest.FINDINGS))

    @cached_property
    def table(self) -> str:
        """The findings as SQL, with the severity `waived` where a waiver covers them."""
        if not self.waivers:
            return self.stored
        severity = f"if({self.waived}, 'waived', severity)"
        return f"(SELECT * REPLACE ({severity} AS severity) FROM {self.stored})"

    @cached_property
    def totals(self) -> Totals:
        stored = self.manifest.totals
        if stored.tallies and (self.waivers or stored.by_violations is None):
            return totals_of(self.table, self.remember)
        return stored

    @cached_property
    def status(self) -> manifest.Status:
        """Violations are a verdict though a rule did not run, but their absence is none. A waiver
        can take the last one away, so this is decided when the run is read.
        """
        is_in_doubt = self.manifest.status == "complete" and self.manifest.unenforced
        return "incomplete" if is_in_doubt and not self.totals.offenders else self.manifest.status

    @property
    def problems(self) -> tuple[Message, ...]:
        """Why there is no verdict."""
        if self.status == "complete":
            return ()
        return (*self.manifest.problems, *filter(None, [self.unenforced]))

    @property
    def unenforced(self) -> Message | None:
        """Names the rules that did not run. The run's notes say why."""
        rules = self.manifest.unenforced
        return message("coverage.rules", count=len(rules), rules=some(rules, 3)) if rules else None

    @property
    def exit_status(self) -> int:
        if self.status != "complete":
            return NO_VERDICT
        return VIOLATIONS if self.totals.offenders else CONFORMS

    def entity(self, name: str) -> EntityResult | None:
        return next((each for each in self.manifest.entities if each.name == name), None)

    def presence(self, entity: EntityResult) -> Iterator[tuple[Element, int | None, int | None]]:
        """Each of the entity's rows, with the records that have it and those that it applies to."""
        applicable = entity.applicable or (entity.records,) * len(entity.present)
        return zip(
            self.profile.entity(entity.name).elements, entity.present, applicable, strict=True
        )

    def conforming(self, entity: EntityResult) -> int | None:
        """None for a run without a verdict: an unchecked record may have a violation."""
        if self.status == "incomplete" or entity.records is None:
            return None
        return entity.records - self.totals.offenders.get(entity.name, 0)

    def tallies(self, wanted: FindingFilter = EVERYTHING) -> list[tuple[RuleResult, Tally]]:
        """By entity, element, check and severity; those that affect most records first."""
        found = [
            (rule, tally)
            for tally in self.totals.tallies
            for rule in [self.rules[tally.rule]]
            if wanted.entity in ("", rule.entity) and wanted.element in ("", tally.element)
            if wanted.check in ("", rule.check) and wanted.severity in ("", tally.severity)
        ]
        return sorted(found, key=lambda pair: -pair[1].records)

    def where(self, wanted: FindingFilter) -> str:
        if not wanted.segment or not self.manifest.segments:
            return "false" if wanted.segment else wanted.condition()
        members = f"""SELECT hash(entity, record)
            FROM {sql.parquet(self.folder / manifest.SEGMENTS)}
            WHERE element = {sql.text(wanted.by)} AND value = {sql.text(wanted.segment)}"""
        return f"{wanted.condition()} AND hash(entity, record) IN ({members})"

    def count(self, wanted: FindingFilter = EVERYTHING) -> int:
        if wanted.is_by_rule:
            return sum(tally.findings for _, tally in self.tallies(wanted))
        ((count,),) = self.remember(f"SELECT count(*) FROM {self.table} WHERE {self.where(wanted)}")
        return int(count)

    def findings(
        self, wanted: FindingFilter = EVERYTHING, limit: int | None = None, offset: int = 0
    ) -> Iterator[Finding]:
        # DuckDB keeps the order of the file, which was sorted when it was written.
        page = "" if limit is None else f"LIMIT {limit} OFFSET {offset}"
        order = "ORDER BY rule, record, element, value" if wanted.segment else ""
        query = f"SELECT {COLUMNS} FROM {self.table} WHERE {self.where(wanted)} {order} {page}"
        return map(Finding._make, self.query_rows(query))

    def offenders(self, wanted: FindingFilter = EVERYTHING) -> Iterator[Offender]:
        """The records with a matching violation; or with a match, if the filter has a severity."""
        query = f"""
            SELECT entity, record, any_value(record_label),
                count_if(severity = 'violation'), count_if(severity = 'warning'),
                list_sort(list_distinct(
                    list(element) FILTER (severity = {sql.text(wanted.severity or "violation")})
                )) AS elements, any_value(owner), any_value(way), any_value(record_url)
            FROM {self.table} WHERE {self.where(wanted)}
            GROUP BY entity, record HAVING len(elements) > 0
            ORDER BY min(min(rule)) OVER (PARTITION BY entity), record"""
        return map(Offender._make, self.query_rows(query))

    def causes(self, wanted: FindingFilter, limit: int, only_fixable: bool = False) -> list[Cause]:
        is_retyped = "suggestion_datatype != '' AND suggestion = value"
        has_cause = "suggestion != ''" if only_fixable else "(value != '' OR suggestion != '')"
        query = f"""
            SELECT rule, element, severity, if({is_retyped}, '', value),
                if({is_retyped}, '', suggestion), certain, count(DISTINCT record) AS n,
                suggestion_datatype
            FROM {self.table} WHERE {self.where(wanted)} AND {has_cause}
                AND (severity != 'waived' OR {wanted.severity == "waived"})
            GROUP BY ALL ORDER BY n DESC, severity, rule, element, 4, 5, 6
            LIMIT {limit}"""
        return list(map(Cause._make, self.remember(query)))

    def filter_for(self, cause: Cause) -> FindingFilter:
        rule = self.rules[cause.rule]
        wanted = FindingFilter(rule.entity, cause.element, rule.check, cause.severity)
        return replace(
            wanted,
            value=cause.value,
            suggestion=cause.suggestion,
            suggestion_datatype=cause.datatype,
        )

    def query_rows(self, query: str) -> Iterator[tuple[Any, ...]]:
        return query_rows((self.folder,), query)

    def remember(self, query: str) -> list[tuple[Any, ...]]:
        return remember((self.folder,), query)

    def _read(self, name: str, decode: Callable[[bytes], Content]) -> Content:
        try:
            return decode((self.folder / name).read_bytes())
        except (OSError, ValueError, LookupError, TypeError, msgspec.DecodeError) as error:
            raise _unreadable([self.folder], f"{name}: {reason(error)}") from None


def query_rows(folders: Sequence[Path], query: str) -> Iterator[tuple[Any, ...]]:
    """`folders` are the runs that the query reads, so that an error can name the right one."""
    try:
        yield from sql.rows(sql.reader(), query)
    except duckdb.Error as error:
        raise _unreadable(folders, reason(error).partition("\n")[0]) from None


@lru_cache(maxsize=1000)
def remember(folders: tuple[Path, ...], query: str) -> list[tuple[Any, ...]]:
    """As `query_rows`, for a small answer. A run never changes, so it is asked only once."""
    return list(query_rows(folders, query))


def fingerprint(file: Path) -> str:
    """A file's size and a checksum of its end: quick for any size, and enough for most damage."""
    try:
        with file.open("rb") as content:
            size = content.seek(0, os.SEEK_END)
            content.seek(max(size - 65_536, 0))
            return f"{size}:{zlib.crc32(content.read()):08x}"
    except OSError:
        return ""


def _unreadable(folders: Sequence[Path], cause: str) -> KeurError:
    for folder in folders:
        if not folder.exists():
            return PrunedError("run.pruned", id=folder.name)
    suspects = [each for each in folders if each.name in cause] or folders
    return KeurError("run.damaged", folder=" / ".join(map(str, suspects)), cause=cause)
