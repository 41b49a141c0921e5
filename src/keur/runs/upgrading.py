"""Opens what an earlier release stored as if it had today's format.

Stored files never change, so they are upgraded each time that they are read. No other module
looks at a format's number: it asks the run's `Format` what the run can tell.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import msgspec
from msgspec.json import Decoder

from keur.profiles.outline import Outline
from keur.runs.findings import Finding
from keur.runs.manifest import FORMAT_VERSION, Manifest, RuleResult

_FIRST_FORMAT_WITH = {
    **dict.fromkeys(["detail", "exact", "owner", "way"], 2),
    **dict.fromkeys(["suggestion_datatype", "suggestion_language", "record_url"], 3),
    "own_name": 5,
}
"""The columns that were added to a finding after format 1."""
_FIELDS_OF_THE_JOB = {
    **{name: name for name in ("dataset", "source", "vocabularies", "by")},
    "profile_sources": "profile",
    "follows_imports": "imports",
    "authorities": "links",
}


class _Version(msgspec.Struct):
    format_version: int


@lru_cache(maxsize=1000)
def read_manifest(content: bytes) -> Manifest | None:
    """None for a newer format. Cached, since every page opens all of a dataset's runs."""
    version = Decoder(_Version).decode(content).format_version
    if version > FORMAT_VERSION:
        return None
    found = Decoder(Manifest).decode(content if version > 3 else _with_job(content))
    if version == 1:
        numbered = (
            msgspec.structs.replace(rule, number=number) for number, rule in enumerate(found.rules)
        )
        return replace(found, rules=tuple(numbered))
    return found


def _with_job(content: bytes) -> bytes:
    """Up to format 3, the parts of the job stood apart, and `workers` was not kept."""
    stored = Decoder(dict[str, msgspec.Raw]).decode(content)
    job: dict[str, object] = {
        field: stored[key] for key, field in _FIELDS_OF_THE_JOB.items() if key in stored
    }
    job.setdefault("profile", ())
    if template := Decoder(str).decode(stored.get("record_url", b'""')):
        job["record_url"] = {"template": template}
    return msgspec.json.encode({**stored, "job": job})


@dataclass(frozen=True)
class Format:
    """The format that a run was stored in."""

    version: int

    @property
    def has_details(self) -> bool:
        """Whether the run kept segments, the profile's remarks and the owners of blank records."""
        return self.version > 1

    @property
    def has_vetted_fixes(self) -> bool:
        """Whether every fix that the run calls certain is so."""
        return self.version > 1

    @property
    def counts_records_once(self) -> bool:
        """Whether the run knows how many distinct records its entities have together."""
        return self.version > 4

    def outline(self, content: bytes, manifest: Manifest) -> Outline:
        if self.version > 1:
            return _read_outline(content)
        from keur.runs import format_1

        return format_1.outline(content, manifest)

    def with_all_columns(self, findings: str) -> str:
        """A table of findings as SQL, in which the columns of later formats are empty."""
        later = (name for name, first in _FIRST_FORMAT_WITH.items() if first > self.version)
        added = ", ".join(f"'' AS {name}" for name in (*later, "decision"))
        return f"(SELECT *, {added} FROM {findings})"

    def still_certain(self, fixes: Iterable[Finding]) -> Iterator[Finding]:
        """Of the fixes that the run calls certain, those that can be shown to be."""
        if self.has_vetted_fixes:
            return iter(fixes)
        from keur.runs import format_1

        return (each for each in fixes if each.decision or format_1.is_still_certain(each))

    def rule_definition(self, rule: RuleResult, profile: Outline, other: "Format") -> str:
        """A text that is equal for a rule that has not changed since a run of the other format.

        Format 3 digests SHACL rules in another way, so across that step their words are compared.
        """
        if (self.version < 3) == (other.version < 3) or profile.origins is None:
            return rule.digest
        return "" if rule.check == "custom_rule" else repr(profile.words[rule.number].details)


@lru_cache(maxsize=100)
def _read_outline(content: bytes) -> Outline:
    return Decoder(Outline).decode(content)
