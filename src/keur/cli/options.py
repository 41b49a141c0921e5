"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from keur.cli import terminal
from keur.errors import KeurError
from keur.sources.source import LONGEST_TIMEOUT, Source

_SEPARATORS = (",", ";")

Language = Annotated[
    Literal["en", "nl"],
    typer.Option(
        "--lang",
        envvar="KEUR_LANG",
        callback=terminal.speak,
        is_eager=True,
        help="The language of messages and exports.",
    ),
]
WorkspacePath = Annotated[
    Path | None,
    typer.Option(
        "--workspace",
        envvar="KEUR_WORKSPACE",
        metavar="DIR",
        help="The folder that holds the runs. By default .keur, or what keur.toml says.",
    ),
]
ConfigPath = Annotated[
    Path | None,
    typer.Option(
        "--config",
        envvar="KEUR_CONFIG",
        metavar="FILE",
        help="The settings file. By default keur.toml.",
    ),
]
DatasetName = Annotated[
    str | None,
    typer.Option("--dataset", metavar="NAME", help="The dataset, if there is more than one."),
]
Vocabularies = Annotated[
    list[str] | None,
    typer.Option(
        "--vocabulary",
        metavar="FILE",
        help="Term lists, an element set or the classes of values. Repeatable.",
    ),
]

FollowsImports = Annotated[
    bool, typer.Option("--imports", help="Fetch what the shapes name with owl:imports.")
]
Output = Annotated[
    str,
    typer.Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Write the result as JSON.")]
OnlyEntity = Annotated[str, typer.Option(help="Only this entity's findings.")]
OnlyElement = Annotated[str, typer.Option(help="Only this element's: a name, CURIE or IRI.")]
OnlyCheck = Annotated[str, typer.Option(help="Only this kind of check.")]


def _separator(given: str) -> str:
    if given not in _SEPARATORS:
        raise KeurError(
            "profile.bad_choice", column="--separator", text=given, choices=" ".join(_SEPARATORS)
        )
    return given


Separator = Annotated[
    str,
    typer.Option(
        envvar="KEUR_SEPARATOR",
        metavar=",|;",
        callback=_separator,
        help="What stands between the cells of a CSV file.",
    ),
]
RunId = Annotated[str | None, typer.Option("--run", metavar="RUN", help="By default the latest.")]


Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE...",
        help="Files and folders, or the URL of an endpoint, a dump or an OAI-PMH repository.",
    ),
]
Graphs = Annotated[
    list[str] | None, typer.Option(metavar="IRI", help="Read only this graph. Repeatable.")
]
Contexts = Annotated[
    list[str] | None,
    typer.Option(metavar="URL=FILE", help="A local copy of a JSON-LD context. Repeatable."),
]
Timeout = Annotated[
    float, typer.Option(min=0.1, max=LONGEST_TIMEOUT, help="Seconds for one query on an endpoint.")
]


def source_of(
    locations: list[str], graphs: list[str] | None, contexts: list[str] | None, timeout: float
) -> Source:
    for pair in contexts or ():
        if "=" not in pair:
            raise KeurError("command.bad_context", text=pair)
    copies = {url: file for url, _, file in (pair.rpartition("=") for pair in contexts or ())}
    return Source(tuple(locations), tuple(graphs or ()), copies, timeout=timeout)
