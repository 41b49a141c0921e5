"""What is to be checked, and how. `options.py` has the names under which people give it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from keur.links.authority import Authority
from keur.profiles import builtin
from keur.runs.record_url import RecordUrl
from keur.sources.imports import Imports
from keur.sources.source import Source, public_location

if TYPE_CHECKING:
    from keur.profiles.model import Profile


@dataclass(frozen=True)
class Job:
    """A run stores this in its `public` form, so a new field needs a default."""

    dataset: str
    source: Source
    profile: tuple[str, ...] = (builtin.DEFAULT_PROFILE,)
    """The name of a built-in profile, or files, folders and addresses."""
    vocabularies: tuple[str, ...] = ()
    imports: bool = False
    by: tuple[str, ...] = ()
    """The elements to split the results by, or `graph` or `file`."""
    links: tuple[Authority, ...] = ()
    record_url: RecordUrl | None = None
    workers: int | None = None
    """How many queries run at once, if not as many as is usual for the store."""
    shortcuts: bool = True
    house_rules: str = ""
    """The file or address of the table that adapts the profile."""
    duplicates: bool = False

    def load_profile(
        self, imports_folder: Path, stand_in: Path | None = None, is_offline: bool = False
    ) -> "Profile":
        """A `stand_in` is read in place of the house rules. `is_offline` is as in `Imports`."""
        # The readers take long to import, and a file can load in the meantime.
        from keur.profiles.reading import load_profile

        web = Imports(imports_folder, self.source.network, is_offline)
        imports = web if self.imports else None
        return load_profile(
            self.profile, self.vocabularies, imports, web.fetch_own, self.house_rules, stand_in
        )

    def with_locations(self, change: Callable[[str], str]) -> Self:
        """The job with a change to every path and address that it reads."""
        return replace(
            self,
            source=self.source.with_locations(change),
            profile=tuple(
                each if each.lower() in builtin.names() else change(each) for each in self.profile
            ),
            house_rules=self.house_rules and change(self.house_rules),
            vocabularies=tuple(map(change, self.vocabularies)),
            links=tuple(
                replace(each, source=change(each.source)) if each.source else each
                for each in self.links
            ),
        )

    @property
    def locations(self) -> list[str]:
        """Every path and address that it reads."""
        found: list[str] = []

        def noted(location: str) -> str:
            found.append(location)
            return location

        self.with_locations(noted)
        return found

    def public(self) -> Self:
        """Without secrets, and with paths that hold in any folder."""
        return replace(self.with_locations(public_location), source=self.source.public())
