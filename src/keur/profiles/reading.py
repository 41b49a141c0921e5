"""Finds a profile by name, path or address, and hands it to the reader for tables or for SHACL."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from keur.errors import KeurError, reason
from keur.files.formats import SYNTAX_BY_SUFFIX, syntax_of
from keur.files.text import opening
from keur.messages import message
from keur.profiles import builtin
from keur.profiles.foreign import foreign_files
from keur.profiles.house.on_tables import apply_to_rows
from keur.profiles.house.table import read_house_table
from keur.profiles.model import ALL_DEACTIVATED, Problem, Profile
from keur.profiles.tables import sheets
from keur.profiles.tables.draft import Draft
from keur.profiles.tables.reading import MARKDOWN, read_tables
from keur.rdf import is_web_address
from keur.sources.imports import Imports
from keur.stores.credentials import public_address
from keur.system.disk import temporary_folder

Fetch = Callable[[str, Path], Path]
"""Brings the file at an address into a folder."""
_TABLES = {*sheets.SUFFIXES, *MARKDOWN}
_MOST_KINDS = 20
"""Of errors in a refusal, so that it fits on one screen."""


def load_profile(
    named: str | Path | Sequence[str],
    vocabularies: Sequence[str] = (),
    imports: Imports | None = None,
    fetch: Fetch | None = None,
    house_rules: str = "",
    stand_in: Path | None = None,
) -> Profile:
    """Reads a profile, and refuses one with errors."""
    profile = read_profile(named, vocabularies, imports, fetch, house_rules, stand_in)
    if kinds := profile.described("error"):
        if len(kinds) > _MOST_KINDS + 1:
            kinds[_MOST_KINDS:] = [message("profile.more_kinds", count=len(kinds) - _MOST_KINDS)]
        count = sum(each.level == "error" for each in profile.problems)
        name, errors = Path(house_rules).name, (e for e in profile.problems if e.level == "error")
        are_own = house_rules and all(name in each.file for each in errors)
        raise KeurError(
            "house.refused" if are_own else "profile.refused", count=count, problems=tuple(kinds)
        )
    return profile


def read_profile(
    named: str | Path | Sequence[str],
    vocabularies: Sequence[str] = (),
    imports: Imports | None = None,
    fetch: Fetch | None = None,
    house_rules: str = "",
    stand_in: Path | None = None,
) -> Profile:
    """Read a built-in profile, or the files, folders and addresses that together make one.

    A `stand_in` is read as if it were the file of the house rules, to try a change to that file.
    """
    names = [str(named)] if isinstance(named, str | Path) else list(named)
    is_built_in = len(names) == 1 and names[0].lower() in builtin.names()
    if is_built_in and not vocabularies and not house_rules:
        return _built_in(names[0].lower())
    with temporary_folder() as scratch:
        given = [
            _local(each, scratch / f"v{index}", fetch) if is_web_address(each) else Path(each)
            for index, each in enumerate(vocabularies)
        ]
        paths = [
            builtin.table_of(name.lower())
            if is_built_in
            else _local(name, scratch / str(index), fetch)
            for index, name in enumerate(names)
        ]
        house = _house_file(house_rules, scratch / "house", fetch) if house_rules else None
        is_one = len(paths) == 1 or is_web_address(names[0])
        main = (paths[0] if is_one else paths[0].parent).resolve()
        name = (main.parent if main.name.lower() in ("shapes", "shacl") else main).stem
        profile = _read(name, paths, given, imports, house, stand_in)
    shown = {
        str(path): public_address(name)
        for path, name in zip([*paths, house], [*names, house_rules], strict=True)
        if is_web_address(name)
    }
    shown |= {str(stand_in): stand_in.name} if stand_in else {}
    problems = tuple(
        replace(each, file=shown.get(each.file, each.file)) for each in profile.problems
    )
    return replace(profile, problems=problems)


@cache
def _built_in(name: str) -> Profile:
    return _read(name, [builtin.table_of(name)], ())


def _local(name: str, scratch: Path, fetch: Fetch | None) -> Path:
    if is_web_address(name):
        from keur.sources.download import download_small

        return (fetch or download_small)(name, scratch)
    if not (path := Path(name).expanduser()).exists():
        raise KeurError("profile.unknown", name=str(path), names=", ".join(builtin.names()))
    return path


def _house_file(name: str, scratch: Path, fetch: Fetch | None) -> Path:
    if not is_web_address(name) and not Path(name).expanduser().is_file():
        raise KeurError("house.no_file", file=name)
    return _local(name, scratch, fetch)


def _read(
    name: str,
    paths: Sequence[Path],
    given: Sequence[Path],
    imports: Imports | None = None,
    house_file: Path | None = None,
    stand_in: Path | None = None,
) -> Profile:
    try:
        files = list(dict.fromkeys(file for path in paths for file in _files(path)))
        of_house = _files(house_file) if house_file else []
        if house_file:
            if any(each.is_file() and each.samefile(house_file) for each in paths):
                raise KeurError("house.is_profile", file=str(house_file))
            # The house rules may lie in the profile's own folder.
            files = [each for each in files if not each.samefile(house_file)]
        graphs = [file for file in files if _is_rdf(file)]
    except OSError as error:
        raise KeurError("file.unreadable", file=str(error.filename), cause=reason(error)) from None
    tables = [file for file in files if file not in graphs]
    house = read_house_table([*of_house[:-1], stand_in or of_house[-1]]) if of_house else None
    try:
        if graphs and not any(_counts_as_table(e, paths) for e in tables if e not in of_house):
            profile = _read_shapes(name, graphs, given, imports, house)
        else:
            adapt = partial(apply_to_rows, house) if house else None
            profile = read_tables(name, tables, [*graphs, *given], paths, adapt)
    except KeurError:
        if not (foreign := tuple(foreign_files(files))):
            raise
        return Profile(name, (), {}, foreign)
    if profile.described("error") and (foreign := tuple(foreign_files(files))):
        return Profile(name, (), {}, foreign)
    if house_file and profile.house_rules and not _has_rules(profile):
        nothing_left = Problem("error", str(house_file), 0, message("house.nothing_left"))
        others = (each for each in profile.problems if each.message.key != ALL_DEACTIVATED)
        profile = replace(profile, problems=(*others, nothing_left))
    read = tuple(str(each.absolute()) for each in (*files, *given, *of_house))
    return replace(profile, files=read)


def _has_rules(profile: Profile) -> bool:
    """A table has keur's own warnings on each record, even without any element."""
    rules = (rule for entity in profile.entities for rule in entity.rules)
    return any(e.row is not None or e.severity == "violation" or profile.is_standard for e in rules)


def _read_shapes(
    name: str,
    files: Sequence[Path],
    vocabularies: Sequence[Path],
    imports: Imports | None,
    house: Draft | None,
) -> Profile:
    from keur.profiles.house.on_shapes import apply_to_shapes
    from keur.profiles.shacl.reading import read_shapes

    adapt = partial(apply_to_shapes, house) if house else None
    profile = read_shapes(name, files, vocabularies, imports.fetch if imports else None, adapt)
    return replace(profile, problems=(*profile.problems, *(house.problems if house else ())))


def _counts_as_table(file: Path, named: Sequence[Path]) -> bool:
    """A document that merely lies in a folder of shapes does not."""
    is_document = file.suffix.lower() in {*MARKDOWN, ".txt"} and "kenmerken" not in file.name
    return file in named or not is_document


def _is_rdf(file: Path) -> bool:
    suffix = file.suffix.lower()
    if suffix in SYNTAX_BY_SUFFIX or suffix in _TABLES - {".txt"}:
        return suffix in SYNTAX_BY_SUFFIX
    return suffix in (".gz", ".bz2", ".xz", ".zip") or bool(
        syntax_of(suffix, opening(file, str(file)))
    )


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        # A prefix table lies beside the table that it belongs to.
        beside = [] if _is_rdf(path) else sorted(filter(_is_prefix_table, path.parent.iterdir()))
        return [*beside, path]
    visible = (
        each
        for each in path.rglob("*")
        if not any(step[0] in ".~" for step in each.relative_to(path).parts)
    )
    files = [each for each in sorted(visible) if each.is_file()]
    own = [
        each
        for each in files
        if each.parent == path and (each.suffix.lower() in _TABLES or _is_rdf(each))
    ]
    # Shapes may lie in folders of their own. Beside a table, those hold sample data.
    has_table = any(
        each.suffix.lower() in sheets.SUFFIXES - {".txt"} or "kenmerken" in each.name
        for each in own
    )
    return (
        own
        if has_table
        else [*own, *(each for each in files if each.parent != path and _is_rdf(each))]
    )


def _is_prefix_table(path: Path) -> bool:
    is_named_so = path.stem.lower().endswith(("prefixes", "namespaces"))
    return is_named_so and path.suffix.lower() in sheets.SUFFIXES and path.name[0] not in ".~"
