"""Options that several commands share."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from keur.cli import terminal
from keur.errors import KeurError
from keur.runs.options import OPTIONS, Option, pairs_in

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
Output = Annotated[
    str,
    typer.Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Write the result as JSON.")]
IsTrial = Annotated[
    bool, typer.Option("--trial", help="Store nothing, and compare with the last run.")
]
OnlyEntity = Annotated[str, typer.Option(help="Only this entity's findings.")]
OnlyElement = Annotated[
    str,
    typer.Option(
        help="Only this element's: a name, CURIE or IRI, or (record) for the whole record."
    ),
]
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
Given = Mapping[str, Any]
"""The options of a check, by their key."""
Command = Callable[..., None]


def taking(*keys: str) -> Callable[[Command], Command]:
    """Gives a command these options of a check. It gets them together, as its argument `given`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_options(**arguments: Any) -> None:
            given = {key: _value(OPTIONS[key], arguments.pop(key)) for key in keys}
            command(given=given, **arguments)

        # Typer makes a command's options from its signature.
        parameters = [
            each.replace(kind=Parameter.KEYWORD_ONLY)
            for own in signature(command).parameters.values()
            for each in (
                [_parameter(OPTIONS[key]) for key in keys] if own.name == "given" else [own]
            )
        ]
        vars(with_options)["__signature__"] = Signature(parameters)
        return with_options

    return decorate


def _parameter(option: Option) -> Parameter:
    kind = {"text": str, "switch": bool, "count": int, "seconds": float}.get(option.kind, list[str])
    kind = list[str] if option.refuses_repeat else kind
    low, high = option.limits if kind in (int, float) else (None, None)
    declared = typer.Option(
        option.flag,
        metavar=option.metavar or None,
        help=option.help + " Repeatable." * (option.kind in ("texts", "pairs")),
        min=low,
        max=high,
    )
    annotation = Annotated[kind | None, declared]  # type: ignore[valid-type]
    return Parameter(option.key, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _value(option: Option, typed: Any) -> object:
    if option.kind == "switch":
        return not option.default if typed else None
    if option.refuses_repeat and typed:
        if len(typed) > 1:
            raise KeurError("command.only_once", option=option.flag)
        return typed[0]
    return pairs_in(typed or ()) if option.kind == "pairs" else typed
