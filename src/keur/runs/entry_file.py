"""A TOML file with a block for each entry. People may edit it too, and their comments are kept."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Generic, Protocol, Self, TypeVar

from keur.errors import KeurError
from keur.system.disk import replacing, writing_to

if TYPE_CHECKING:
    from tomlkit import TOMLDocument

    from keur.files.settings import Table


class OfADataset(Protocol):
    @property
    def id(self) -> str: ...

    @property
    def dataset(self) -> str: ...


Entry = TypeVar("Entry", bound=OfADataset)


class EntryFile(ABC, Generic[Entry]):
    kind: ClassVar[str]
    """The name of its blocks, and of its messages."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self) -> list[Entry]:
        return self._entries(self._document()) if self.path.exists() else []

    def remove(self, entry_id: str) -> Entry:
        return self.remove_all([entry_id])[0]

    def remove_all(self, ids: Collection[str]) -> list[Entry]:
        with self._editing() as (blocks, entries):
            if unknown := set(ids).difference(each.id for each in entries):
                raise KeurError(f"{self.kind}.unknown", id=min(unknown))
            _drop(blocks, entries, lambda each: each.id in ids)
        return [each for each in entries if each.id in ids]

    def move(self, dataset: str, target: Self) -> None:
        """Hands all of a dataset's own entries to another file."""
        moved = [each for each in self.read() if each.dataset == dataset]
        if not moved:
            return
        target._add_all(moved)
        with self._editing() as (blocks, entries):
            _drop(blocks, entries, moved.__contains__)

    @abstractmethod
    def _keys(self) -> list[str]: ...

    @abstractmethod
    def _read_entry(self, table: "Table") -> Entry: ...

    @abstractmethod
    def _written(self, entry: Entry) -> dict[str, object]: ...

    def _add(
        self, entry: Entry, replaces: Callable[[Entry], bool] = lambda _: False
    ) -> list[Entry]:
        with self._editing() as (blocks, entries):
            if entry in entries:
                return []
            _drop(blocks, entries, replaces)
            blocks.append(self._block(entry))
        return list(filter(replaces, entries))

    def _add_all(self, new: Iterable[Entry]) -> None:
        with self._editing() as (blocks, entries):
            blocks.extend(self._block(each) for each in new if each not in entries)

    def _block(self, entry: Entry) -> dict[str, object]:
        return {key: value for key, value in self._written(entry).items() if value}

    @contextmanager
    def _editing(self) -> Iterator[tuple[list[object], list[Entry]]]:
        import tomlkit
        from filelock import FileLock

        with writing_to(self.path), FileLock(self.path.with_suffix(".lock")):
            document = self._document() if self.path.exists() else tomlkit.document()
            entries = self._entries(document)
            if not isinstance(blocks := document.get(self.kind), list):
                document[self.kind] = tomlkit.aot()
                document[self.kind].extend([blocks] if blocks else [])
            yield document[self.kind], entries
            if not document[self.kind]:
                # An empty list would clash with a block that someone adds by hand.
                del document[self.kind]
            with replacing(self.path) as file:
                file.write(tomlkit.dumps(document).encode())

    def _document(self) -> "TOMLDocument":
        from keur.files.settings import read_document
        from keur.files.text import read_text

        # Earlier releases left an empty list behind when the last entry was removed.
        empty_list = rf"(?m)^{self.kind} *= *\[\s*\] *\r?$"
        return read_document(self.path, re.sub(empty_list, "", read_text(self.path)))

    def _entries(self, document: "TOMLDocument") -> list[Entry]:
        from keur.files.settings import Table

        whole = Table(self.path, "", document.unwrap(), [self.kind])
        return list(map(self._read_entry, whole.tables(self.kind, self._keys())))


def _drop(blocks: list[object], entries: list[Entry], is_gone: Callable[[Entry], bool]) -> None:
    for index, each in reversed(list(enumerate(entries))):
        if is_gone(each):
            del blocks[index]
