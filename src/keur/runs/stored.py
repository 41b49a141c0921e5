"""A run on disk, seen through the waivers and decisions that hold today."""

import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import duckdb
import msgspec
from msgspec.json import Decoder

from keur.errors import CONFORMS, NO_VERDICT, VIOLATIONS, KeurError, reason
from keur.messages import Message, message, some
from keur.profiles.outline import Element, Outline
from keur.runs import manifest, sql
from keur.runs.conditions import Conditions
from keur.runs.decisions import Decision, Mendable
from keur.runs.findings import COLUMNS, ORDER, Finding, totals_of
from keur.runs.manifest import Decline, EntityResult, RuleResult, Tally, Totals
from keur.runs.selection import EVERYTHING, WHOLE_RECORD, Selection
from keur.runs.twins import Twins
from keur.runs.upgrading import Format, read_manifest
from keur.runs.waivers import Waiver, covering

Content = TypeVar("Content")
_MOST_WAIVERS_TRIED = 200
_OF_THE_FILES = ("profile", "queries", "stored", "segment_table")


class PrunedError(KeurError):
    """The run was removed after it was opened. Listing the runs again gets past it."""


class Size(NamedTuple):
    findings: int
    records: int


class Cut(NamedTuple):
    """The one segment that a run is cut to."""

    by: str
    value: str
    whole: "StoredRun"
    left_out: Sequence[str]
    """The entities that are in no segment of this split."""


class StoredRun:
    cut: Cut | None = None

    def __init__(
        self,
        folder: Path,
        waivers: Sequence[Waiver] = (),
        accepted: str = "",
        decisions: Sequence[Decision] = (),
    ) -> None:
        """`accepted` is the id of the last run whose lost data someone has accepted."""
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
        self.is_loss_accepted = self.id <= accepted
        self.waivers = [each for each in waivers if each.holds_for(self.manifest.dataset)]
        self.decisions = [each for each in decisions if each.dataset == self.manifest.dataset]

    def with_manifest(self, changed: manifest.Manifest) -> "StoredRun":
        """The same files under another manifest. What followed from the old one is forgotten."""
        other = copy(self)
        for name, member in vars(StoredRun).items():
            if isinstance(member, cached_property) and name not in _OF_THE_FILES:
                vars(other).pop(name, None)
        other.manifest, other.rules = changed, changed.rules
        return other

    @property
    def whole(self) -> "StoredRun":
        """The run itself, or the one that it is cut from."""
        return self.cut.whole if self.cut else self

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
        return covering(self.waivers, self._conditions) if self.waivers else "false"

    @cached_property
    def twins(self) -> Twins:
        return Twins(self.profile, self.rules, {each.rule for each in self.manifest.totals.tallies})

    @cached_property
    def segment_table(self) -> str:
        """The segments of the records with findings, as SQL. Empty if the run has none."""
        return sql.parquet(self.folder / manifest.SEGMENTS) if self.manifest.segments else ""

    @cached_property
    def _conditions(self) -> Conditions:
        return Conditions(self.profile, self.rules_with_key, self.segment_table)

    @cached_property
    def stored(self) -> str:
        """The findings as SQL, as they were found."""
        return self.format.with_all_columns(sql.parquet(self.folder / manifest.FINDINGS))

    @cached_property
    def mendable(self) -> Mendable:
        return Mendable(self.profile, self.rules)

    @cached_property
    def table(self) -> str:
        """The findings as SQL, with the waivers and the decisions.

        The waivers come first, so that a decided suggestion cannot change what they cover.
        """
        if not self.decisions:
            return self._with_waivers
        return self.mendable.with_decisions(self._with_waivers, self.decisions)

    @cached_property
    def _with_waivers(self) -> str:
        """The severity is `waived` where a waiver covers a finding."""
        if not self.waivers:
            return self.stored
        waived = self.waived
        if self.twins.may_repeat:
            waived = f"bool_or({waived}) OVER {self.twins.window}"
        severity = f"if({waived}, 'waived', severity)"
        return f"(SELECT * REPLACE ({severity} AS severity) FROM {self.stored})"

    @cached_property
    def totals(self) -> Totals:
        stored = self.manifest.totals
        if stored.tallies and (self.waivers or stored.by_violations is None):
            return totals_of(self._with_waivers, self.remember)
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
        unreadable = self.manifest.unreadable
        caveat = [message("verdict.left_out")] if unreadable and self.totals.tallies else []
        # A quick look names such rules beside those that need all records.
        unenforced = [self.unenforced] if self.unenforced and self.status != "sample" else []
        return (*unreadable, *caveat, *self.manifest.problems, *unenforced)

    @property
    def has_all_findings(self) -> bool:
        """Whether every rule was put to the records that could be read."""
        is_only_unreadable = self.manifest.unreadable and not self.manifest.problems
        return self.status == "complete" or bool(is_only_unreadable and not self.unenforced)

    @property
    def unenforced(self) -> Message | None:
        """Names the rules that did not run. The run's notes say why."""
        rules = self.manifest.unenforced
        return message("coverage.rules", count=len(rules), rules=some(rules, 3)) if rules else None

    @property
    def exit_status(self) -> int:
        if self.status in ("complete", "sample") and self.totals.offenders:
            return VIOLATIONS
        return CONFORMS if self.status == "complete" else NO_VERDICT

    @property
    def declines(self) -> tuple[Decline, ...]:
        """What has been lost, unless someone has accepted that."""
        return () if self.is_loss_accepted else self.manifest.declines

    def entities(self, name: str = "") -> list[EntityResult]:
        """Those that a selection means by this name."""
        names = self._conditions.entities(name)
        return [each for each in self.manifest.entities if each.name in names]

    def entity_names(self, name: str = "") -> list[str]:
        """The names of the `entities`, and of the classes without a shape that have duplicates."""
        others = (rule.entity for rule, _ in self.tallies(Selection(name)))
        return list(dict.fromkeys([*(each.name for each in self.entities(name)), *others]))

    def entity(self, name: str) -> EntityResult | None:
        return next((each for each in self.manifest.entities if each.name == name), None)

    def presence(self, entity: EntityResult) -> Iterator[tuple[Element, int | None, int | None]]:
        """Each of the entity's rows, with the records that have it and those that it applies to.

        That is counted only for a whole entity, so a segment has no rows.
        """
        if self.cut:
            return iter(())
        applicable = entity.applicable or (entity.records,) * len(entity.present)
        return zip(
            self.profile.entity(entity.name).elements, entity.present, applicable, strict=True
        )

    def conforming(self, entity: EntityResult) -> int | None:
        """None for a run without a verdict: an unchecked record may have a violation."""
        if self.status in ("incomplete", "sample") or entity.records is None:
            return None
        return entity.records - self.totals.offenders.get(entity.name, 0)

    def rules_with_key(self, key: str) -> list[int]:
        return [rule.number for rule in self.rules if self.twins.key(rule) == key]

    def selection_of(self, rule: RuleResult, element: str, severity: str = "") -> Selection:
        """The findings of one rule on one element, and no others."""
        alike = (
            each for each in self.rules if (each.entity, each.check) == (rule.entity, rule.check)
        )
        # A rule without an element of its own may report on any.
        rivals = sum(each.element in ("", element, rule.element) for each in alike)
        key = self.twins.key(rule) if rivals > 1 else ""
        return Selection(rule.entity, element or WHOLE_RECORD, rule.check, severity, key)

    def tallies(self, wanted: Selection = EVERYTHING) -> list[tuple[RuleResult, Tally]]:
        """Those of the rules that are selected; the ones that affect most records first."""
        entities = self._conditions.entities(wanted.entity)
        found = [
            (rule, tally)
            for tally in self.totals.tallies
            for rule in [self.rules[tally.rule]]
            if rule.entity in entities and wanted.element in ("", tally.element or WHOLE_RECORD)
            if wanted.check in ("", rule.check) and wanted.severity in ("", tally.severity)
            if not wanted.rule or wanted.rule == self.twins.key(rule)
        ]
        return sorted(found, key=lambda pair: -pair[1].records)

    def matching(self, wanted: Selection) -> str:
        """The selected findings as SQL, with a row for each entity that has the finding."""
        return f"FROM {self.table} WHERE {self._conditions.of(wanted, self.table)}"

    def selected(self, wanted: Selection) -> str:
        """The selected findings as SQL, each once."""
        return f"({self.twins.once(self.matching(wanted))})"

    def count(self, wanted: Selection = EVERYTHING) -> int:
        """How many findings are selected."""
        if wanted.is_by_rule and not self.twins.may_repeat:
            return sum(tally.findings for _, tally in self.tallies(wanted))
        return self.size(wanted).findings

    def size(self, wanted: Selection) -> Size:
        query = f"SELECT count(*), count(DISTINCT hash(record)) FROM {self.selected(wanted)}"
        return Size(*self.remember(query)[0])

    def findings(
        self, wanted: Selection = EVERYTHING, limit: int | None = None, offset: int = 0
    ) -> Iterator[Finding]:
        page = "" if limit is None else f"LIMIT {limit} OFFSET {offset}"
        return map(Finding._make, self.query_rows(f"{self.listed(wanted)} {page}"))

    def listed(self, wanted: Selection) -> str:
        """The selected findings as SQL, in their order."""
        # The file was sorted when it was written. DuckDB keeps that order unless it has to join.
        joins = wanted.segment or wanted.first or wanted.violations or self.twins.may_repeat
        order = f"ORDER BY {ORDER}" if joins or any(w.segment for w in self.waivers) else ""
        return f"SELECT {COLUMNS} FROM {self.selected(wanted)} {order}"

    def rests_on_decision(self, wanted: Selection) -> bool:
        """Whether it picks findings by a suggestion that only a decision gives them."""
        if not (self.decisions and wanted.suggestion):
            return False
        return bool(self.remember(f"SELECT 1 {self.matching(wanted)} AND decision != '' LIMIT 1"))

    def waivers_on(self, wanted: Selection) -> list[Waiver]:
        """The waivers that cover any of the selected findings."""
        fitting = [each for each in self.waivers if not wanted.record or each.fits(wanted.record)]
        if not (fitting := fitting[:_MOST_WAIVERS_TRIED]):
            return []
        tests = (f"bool_or({covering([each], self._conditions)})" for each in fitting)
        among = self._conditions.of(replace(wanted, severity=""), self.table)
        (hits,) = self.remember(f"SELECT {', '.join(tests)} FROM {self.stored} WHERE {among}")
        return list(compress(fitting, hits))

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
