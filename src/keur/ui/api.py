"""Figures for other systems: `/metrics` for Prometheus, and `/api/datasets` as JSON."""

import hmac
from collections.abc import Callable
from datetime import UTC, datetime
from functools import wraps
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from keur.errors import KeurError
from keur.exports import as_data
from keur.messages import LANGUAGES, Message, message
from keur.monitor import metrics
from keur.monitor.locate import dashboard_config, dashboard_workspace
from keur.monitor.standing import Standing, standings
from keur.runs.discretion import for_outsiders
from keur.runs.stored import PrunedError
from keur.runs.wording import Wording
from keur.stores.credentials import secret
from keur.ui import guard

SHORTEST_TOKEN = 16
_NO_STORE = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
Answer = Callable[[Request, list[Standing]], Response]


def require_strong(variable: str) -> str:
    """The token in this variable."""
    if len(token := secret(variable).strip()) < SHORTEST_TOKEN:
        raise KeurError("access.short_token", name=variable, limit=SHORTEST_TOKEN)
    return token


def _guarded(answer: Answer) -> Callable[[Request], Response]:
    """The answer is given only the datasets that its reader may see."""

    @wraps(answer)
    def respond(request: Request) -> Response:
        visitor, variable = guard.sender_of(request), guard.installed().api_token_env
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        try:
            if variable and (scheme.lower() == "bearer" or not guard.installed().has_login):
                wanted = require_strong(variable).encode()
                if scheme.lower() != "bearer" or not hmac.compare_digest(
                    token.strip().encode(), wanted
                ):
                    return _refusal(request, 401, message("access.needs_token"))
                own = None
            elif visitor.role != "nobody":
                own = visitor.datasets
            elif visitor.is_logged_in:
                return _refusal(request, 403, message("access.no_role", name=visitor.name))
            else:
                return _refusal(request, 401, message("access.needs_token"))
            found = standings(dashboard_config(own), dashboard_workspace(own), datetime.now(UTC))
            return answer(request, sorted(found, key=lambda each: each.name))
        except PrunedError:
            return respond(request)
        except KeurError as error:
            return _refusal(request, 503, visitor.told(error))

    return respond


@_guarded
def _metrics(request: Request, datasets: list[Standing]) -> Response:
    return Response(metrics.exposition(datasets), 200, _NO_STORE, metrics.MEDIA_TYPE)


@_guarded
def _all(request: Request, datasets: list[Standing]) -> Response:
    return _json([_described(each, _language(request), in_full=False) for each in datasets])


@_guarded
def _one(request: Request, datasets: list[Standing]) -> Response:
    """A dataset of someone else's gets the same answer as one that does not exist."""
    for each in datasets:
        if each.name == request.path_params["name"]:
            return _json(_described(each, _language(request), in_full=True))
    return _refusal(request, 404, message("access.no_such_dataset"))


def _described(dataset: Standing, language: str, in_full: bool) -> dict[str, Any]:
    content: dict[str, Any] = {"run": None, "dataset": dataset.name, "status": "unchecked"}
    if dataset.run:
        run = for_outsiders(dataset.run)
        words = Wording(run.profile, language)
        content = as_data.whole(run, words) if in_full else as_data.brief(run, language)
    return content | {
        "state": dataset.state,
        "thresholds_met": all(dataset.met) if dataset.met else None,
        "next_run": dataset.due and dataset.due.isoformat(timespec="seconds"),
        "overdue": dataset.is_overdue,
    }


def _language(request: Request) -> str:
    asked = request.query_params.get("lang", "")
    return asked if asked in LANGUAGES else "en"


def _json(content: object, status: int = 200, **headers: str) -> Response:
    return Response(as_data.as_json(content), status, _NO_STORE | headers, "application/json")


def _refusal(request: Request, status: int, why: Message) -> Response:
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return _json({"error": why.text(_language(request))}, status, **challenge)


def _unknown(request: Request) -> Response:
    """Or else Streamlit would answer with its own page, as if all were well."""
    return _refusal(request, 404, message("access.no_such_route"))


ROUTES = [
    Route("/metrics", _metrics),
    Route("/metrics/", _metrics),
    Route("/api/datasets", _all),
    Route("/api/datasets/", _all),
    Route("/api/datasets/{name:path}", _one),
    Route("/api", _unknown),
    Route("/api/{rest:path}", _unknown),
]
