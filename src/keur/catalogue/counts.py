"""What one scan of an entity's records tells about all of its rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from keur.catalogue.survey import Survey
from keur.sparql import paths
from keur.sparql.paths import NOWHERE, Path


class Use(NamedTuple):
    records: int
    triples: int


@dataclass(frozen=True)
class Counts:
    records: int
    properties: Mapping[str, Use]

    def having(self, path: Path) -> int | None:
        """How many records have a value on the path, if the counts tell."""
        if isinstance(path, paths.Link):
            amounts = [use.records for use in self._uses(path.properties)]
            if len(amounts) < 2:
                return sum(amounts)
            return self.records if self.records in amounts else None
        if isinstance(path, paths.Alternative):
            return self.records if self.records in map(self.having, path.options) else None
        return None

    def may_exceed(self, path: Path, count: int) -> bool:
        """False if no record can have more values than this."""
        names = paths.direct(path)
        return (
            names is None or sum(1 + use.triples - use.records for use in self._uses(names)) > count
        )

    def has_all_of(self, path: Path, survey: Survey) -> bool:
        """Whether every statement on the path, in the whole catalogue, is about these records."""
        names = paths.direct(path)
        return names is not None and all(
            self.properties.get(name, Use(0, 0)).triples == survey.triples_of(name)
            for name in names
        )

    def as_used(self, path: Path) -> Path:
        """Without the first steps that none of these records takes."""
        match path:
            case paths.Link(names):
                return paths.Link(tuple(name for name in names if name in self.properties))
            case paths.Alternative(options):
                return paths.either(map(self.as_used, options))
            case paths.Without(inner, what):
                return (
                    NOWHERE
                    if (left := self.as_used(inner)) == NOWHERE
                    else paths.Without(left, what)
                )
        return path

    def _uses(self, names: Iterable[str]) -> list[Use]:
        return [self.properties[name] for name in names if name in self.properties]
