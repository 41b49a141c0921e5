"""Writes to the terminal: results to standard output, all else to standard error."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from keur.messages import Message
from keur.runs.workspace import Workspace
from keur.system.disk import replacing, writing_to
from keur.system.progress import Progress, Report

_language = "en"
_kept: list[object] = []


def speak(language: str) -> str:
    global _language
    _language = language
    return language


def show(*lines: str) -> None:
    with output("-") as file:
        text = "".join(f"{_plain(line)}\n" for line in lines)
        # Under cron there is often no locale, and the log is read as UTF-8.
        encoding = "utf-8" if sys.stdout.encoding == "ascii" else sys.stdout.encoding
        file.write(text.encode(encoding, errors="replace"))


def note(*messages: Message | str) -> None:
    for each in messages:
        text = each if isinstance(each, str) else each.text(_language)
        print(_plain(text), file=sys.stderr, flush=True)


def note_skipped(workspace: Workspace) -> None:
    note(*workspace.skipped.values())


def keep_until_exit(store: object) -> None:
    """Freeing a store takes a second per million triples, and the process is about to end."""
    _kept.append(store)


def is_on_screen() -> bool:
    return sys.stdout.isatty()


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


@contextmanager
def output(target: str) -> Iterator[BinaryIO]:
    if target != "-":
        with replacing(Path(target)) as file:
            yield file
        return
    # A reader that has seen enough, as `head` does, changes nothing about the verdict.
    with writing_to(Path("stdout")), suppress(BrokenPipeError):
        yield sys.stdout.buffer
        sys.stdout.flush()


@contextmanager
def progress_bar() -> Iterator[Report]:
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)

        def report(now: Progress) -> None:
            description = now.described().text(_language)
            # One step more than the queries, so that the bar is not done while the run is saved.
            total = now.total + 1 if now.total else None
            bar.update(task, description=description, total=total, completed=now.done or None)

        yield report


def _plain(text: str) -> str:
    """Text from the data must not move the cursor or change colours."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", text))
