"""Keeps an output from replacing a file that a run reads, under whatever name."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from keur.errors import KeurError
from keur.files.gather import files_in, may_be_data


def require_apart(
    output: str, inputs: Iterable[str | Path | None], workspace: Path | None = None
) -> None:
    """In a folder of `inputs`, only data counts: last week's findings may be replaced."""
    target = Path(output)
    with suppress(OSError):
        if output == "-" or not target.is_file():
            return
        is_stored = workspace and any(
            target.resolve().is_relative_to(workspace.resolve() / each)
            for each in ("runs", "state", "waivers.toml", "fixes.toml")
        )
        if is_stored or any(_holds(Path(each), target) for each in inputs if each):
            raise KeurError("source.is_output", file=output)


def require_outside(output: str, locations: Iterable[str]) -> None:
    """Data that is written into a source's folder would be read with it from then on."""
    for folder in map(Path, locations):
        with suppress(OSError):
            if folder.is_dir() and Path(output).resolve().is_relative_to(folder.resolve()):
                raise KeurError("fix.inside_source", file=output, folder=str(folder))


def _holds(path: Path, target: Path) -> bool:
    with suppress(OSError):
        if not path.is_dir():
            return path.samefile(target)
        return any(
            file.exists() and file.samefile(target) and may_be_data(file) for file in files_in(path)
        )
    return False
