"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from keur.cli import terminal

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
        help="A SKOS term list or RDFS/OWL element set that the profile uses. Repeatable.",
    ),
]
Output = Annotated[
    str,
    typer.Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Write the result as JSON.")]
OnlyEntity = Annotated[str, typer.Option(help="Only this entity's findings.")]
OnlyElement = Annotated[str, typer.Option(help="Only this element's: a name, CURIE or IRI.")]
OnlyCheck = Annotated[str, typer.Option(help="Only this kind of check.")]
