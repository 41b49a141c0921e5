"""A run cut to one segment. It reads like any other run, so every format can write it."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from msgspec import structs

from keur.errors import KeurError
from keur.messages import LANGUAGES, Message, message, some, translated
from keur.runs import segments, sql
from keur.runs.discretion import for_outsiders
from keur.runs.duplicates import GROUP_ID
from keur.runs.findings import ORDER, totals_of
from keur.runs.manifest import EntityResult, RuleResult, Segment
from keur.runs.segments import Figures
from keur.runs.stored import Cut, StoredRun
from keur.runs.wording import Wording
from keur.system.disk import temporary_folder

_OF_THE_OWNER = ("owner", "way", "record_url")
_ON_FILES = ("file.skipped", "file.no_statements")
"""These notes name files in which nothing was checked, and those may be any segment's."""


def split_named(run: StoredRun, text: str) -> str:
    """The one of a run's splits that a person means. Without a text, the only one."""
    words, names = Wording(run.profile, "en"), _splits(run)
    shown = {by: run.profile.short(by) for by in names}
    meant = [
        by
        for by in names
        if not text
        or by in (segments.by_origin(text), *run.profile.elements_called(text))
        or _plain(text).replace(" ", "")
        in {_plain(each).replace(" ", "") for each in (by, shown[by], words.split_by(by))}
    ]
    if len(meant) != 1:
        raise KeurError("segment.which_split", names=tuple(shown.values()))
    return meant[0]


def segment_named(run: StoredRun, text: str, split: str = "") -> Figures:
    """By its value, or else by its label in any language. `split` is as in `split_named`."""
    names = [split_named(run, split)] if split else _splits(run)
    every = [each for by in names for each in segments.together(run, by)]
    wordings = [Wording(run.profile, language) for language in LANGUAGES]

    def labels(each: Figures) -> list[str]:
        own = [words.segment(each.value) for words in wordings]
        return [*own, *wordings[0].labels(each.value).values(), run.profile.short(each.value)]

    found = [each for each in every if each.value == text] or [
        each for each in every if _plain(text) in map(_plain, [each.value, *labels(each)])
    ]
    if len({each.by for each in found}) > 1:
        splits = dict.fromkeys(run.profile.short(each.by) for each in found)
        raise KeurError("segment.which_split", names=tuple(splits))
    if len(found) > 1:
        raise KeurError("segment.which_value", name=text, values=some(e.value for e in found))
    if not found:
        known = [labels(each)[0] for each in every]
        near = [each for each in known if _plain(text) in _plain(each)]
        near = near or get_close_matches(text, known) or known
        raise KeurError("segment.unknown", name=text, names=some(f"“{each}”" for each in near))
    return found[0]


@contextmanager
def cut_to(run: StoredRun, wanted: Sequence[Figures]) -> Iterator[list[Callable[[], StoredRun]]]:
    """What makes a run for each of some segments of one split. They last until the block ends."""
    with temporary_folder() as folder:
        yield _Cutter(run, wanted, folder / "findings.parquet").cuts()


class _Cutter:
    def __init__(self, run: StoredRun, wanted: Sequence[Figures], file: Path) -> None:
        self._whole, self._run, self._wanted, self._file = run, for_outsiders(run), wanted, file
        self._by = wanted[0].by
        self._wordings = [Wording(run.profile, language) for language in LANGUAGES]
        self._left_out = segments.not_split(run.manifest, self._by)
        self._sizes: dict[str, list[Segment]] = defaultdict(list)
        for each in run.manifest.segments:
            if each.by == self._by:
                self._sizes[each.value].append(each)

    def cuts(self) -> list[Callable[[], StoredRun]]:
        self._sort_by_segment()
        return [partial(self._cut, number, each) for number, each in enumerate(self._wanted)]

    def _sort_by_segment(self) -> None:
        """Once for all, so that each of a thousand segments reads only its own findings."""
        run = self._run
        listed = ", ".join(f"({sql.text(e.value)}, {n})" for n, e in enumerate(self._wanted))
        # A blank record that is in several segments has one owner, who may be someone else's.
        hidden = ", ".join(
            f"if(is_shared AND owner != '', '', {name}) AS {name}" for name in _OF_THE_OWNER
        )
        # Records that share a value name each other, but only within one segment.
        others = "(try_cast(detail AS JSON) ->> '$.parameters.count')::INTEGER"
        here = f"count(DISTINCT record) OVER (PARTITION BY part, rule, {GROUP_ID})"
        unnamed = (
            f"json_object('key', 'detail.shared', 'parameters', json_object('count', {others}))"
        )
        # The way round a loop may pass through anyone's records.
        hidden += f""", CASE WHEN starts_with(detail, '{{"key":"detail.way_round"') THEN ''
            WHEN {GROUP_ID} IS NULL THEN detail
            WHEN {here} > {others} THEN detail ELSE {unnamed}::VARCHAR END AS detail"""
        copying = f"""COPY (
            SELECT * EXCLUDE (is_shared) REPLACE ({hidden}) FROM {run.stored} JOIN (
                SELECT entity, record, part, is_shared FROM (
                    SELECT *, count(*) OVER (PARTITION BY entity, record) > 1 AS is_shared
                    FROM {run.segment_table} WHERE element = {sql.text(self._by)}
                ) JOIN (VALUES {listed}) AS parts(value, part) USING (value)
            ) USING (entity, record) ORDER BY part, {ORDER}
        ) TO {sql.text(str(self._file))} (FORMAT parquet, ROW_GROUP_SIZE 4096)"""
        list(run.query_rows(copying))

    def _cut(self, number: int, segment: Figures) -> StoredRun:
        """Most of the run's notes are left out, since they may quote others' records."""
        whole, own = self._run.manifest, self._sizes[segment.value]
        sizes = {each.entity: each.records for each in own}
        entities = tuple(
            EntityResult(each.name, sizes.get(each.name, 0), (), definition=each.definition)
            for each in whole.entities
            if each.name in sizes or each.records == 0
        )
        findings = f"(SELECT * EXCLUDE (part) FROM {sql.parquet(self._file)} WHERE part = {number})"
        totals = totals_of(findings, self._run.query_rows)
        violated = {each.rule for each in totals.tallies}

        def as_found(rule: RuleResult) -> RuleResult:
            if rule.outcome in ("failed", "nothing to check") or rule.number in violated:
                return rule
            outcome = "passed" if rule.entity in sizes else "nothing to check"
            return structs.replace(rule, outcome=outcome)

        folded = sum(sizes.get(name, 0) for name in self._run.profile.folded)
        content = replace(
            whole,
            entities=entities,
            rules=tuple(map(as_found, whole.rules)),
            totals=totals,
            records=segment.records,
            folded_records=min(folded, segment.records),
            segments=tuple(own),
            split_by=(self._by,) if whole.split_by else (),
            notes=(self._note(segment.value), *(e for e in whole.notes if e.key in _ON_FILES)),
            gaps=tuple(map(_without_examples, whole.gaps)),
            declines=(),
        )
        cut = self._run.with_manifest(content)
        cut.cut, cut.stored = Cut(self._by, segment.value, self._whole, self._left_out), findings
        cut.segment_table = self._whole.segment_table
        return cut

    def _note(self, value: str) -> Message:
        def in_each_language(worded: Callable[[Wording], str]) -> Message:
            return translated({each.language: worded(each) for each in self._wordings})

        name = in_each_language(lambda words: words.split_by(self._by))
        label = in_each_language(lambda words: words.segment(value))
        return message("segment.only", name=name, segment=label)


def _without_examples(gap: Message) -> Message:
    return Message(gap.key, {**gap.parameters, "examples": "…"})


def _splits(run: StoredRun) -> list[str]:
    if not (names := segments.splits(run.manifest)):
        raise KeurError("segment.none", id=run.id)
    return names


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())
