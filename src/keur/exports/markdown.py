"""A run's summary and plan in Markdown, short enough for a comment on a merge request."""

import re
from collections.abc import Sequence
from typing import BinaryIO

from keur.exports import summary
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

MOST_ROWS, MOST_STEPS, LONGEST_TEXT = 30, 10, 600


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    manifest = run.manifest
    about = wording.say(
        "report.about", profile=manifest.profile, time=wording.moment(manifest.started)
    )
    problems = [each.text(wording.language) for each in run.problems]
    blocks = [
        f"## {_text(wording.say('report.title', dataset=summary.title(run, wording)))}",
        f"**{_text(summary.verdict(run, wording))}** {_text(about)}",
        _listed([*problems, *summary.remarks(run, wording)][:MOST_STEPS], "-"),
        _table(summary.entity_rows(run, wording)),
    ]
    for name, sentences in summary.sections(run, wording, MOST_STEPS).items():
        blocks += [
            f"### {_text(wording.say(f'heading.{name}'))}",
            _listed(sentences, "1." if name == "violation" else "-"),
        ]
    file.write(("\n\n".join(filter(None, blocks)) + "\n").encode(errors="replace"))


def _listed(sentences: Sequence[str], mark: str) -> str:
    return "\n".join(f"{mark} {_text(each)}" for each in sentences)


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(map(_text, row)) + " |" for row in rows[: MOST_ROWS + 1]]
    figures = len(rows[0]) - 1
    if len(rows) > MOST_ROWS + 1:
        lines.append("| … |" + " |" * figures)
    return "\n".join([lines[0], "|---|" + "--:|" * figures, *lines[1:]]) if rows[1:] else ""


def _text(content: str) -> str:
    """Text from the data must not become markup, a link, an emoji or a mention of someone."""
    line = " ".join(content.split())
    if len(line) > LONGEST_TEXT:
        line = line[:LONGEST_TEXT] + "…"
    escaped = re.sub(r"([\\`*_{}\[\]<>|~&$#!])", r"\\\1", line)
    escaped = re.sub(r"^(\d*)([-+.)=/])", r"\1\\\2", escaped)
    # Forges find these after the Markdown has been read, so they need an invisible break instead.
    return re.sub(r"([@#!:]|\bwww)(?=[\w/.\\])", "\\1\u2060", escaped)
