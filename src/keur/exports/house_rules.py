"""A run's house rules, in words and as plain data."""

from collections.abc import Iterator
from typing import Any

from keur.messages import Message, in_language, message, some
from keur.profiles.outline import NONE, HouseRule
from keur.profiles.tables.obligations import stated_in
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

_IN_WORDS = ("minCount", "maxCount", "appliesIf", "propertyLabel", "scheme")
"""The other columns are rare, and go by the name that they have in the table."""


def of(run: StoredRun) -> tuple[HouseRule, ...]:
    """Lists of many runs need not read each one's profile for this."""
    return run.profile.house_rules if run.manifest.job.house_rules else ()


def sentences(run: StoredRun, wording: Wording, most: int | None = None) -> list[str]:
    rules = of(run)
    said = [sentence(each, wording) for each in rules[:most]]
    if len(rules) > len(said):
        said.append(wording.say("house.more", count=len(rules) - len(said)))
    return said


def sentence(rule: HouseRule, wording: Wording) -> str:
    element = [wording.element(rule.element, rule.entity)] if rule.element else []
    subject = ", ".join([wording.entity(rule.entity), *element])
    said = wording.say("house.rule", subject=subject, changes=changes(rule))
    reason = note(rule, wording)
    return f"{said} {wording.say('word.quoted', text=reason)}" if reason else said


def note(rule: HouseRule, wording: Wording) -> str:
    return " ".join(in_language(rule.note, wording.language).split())


def changes(rule: HouseRule) -> tuple[Message, ...]:
    return tuple(_changes(rule)) or (message("house.unchanged"),)


def as_data(run: StoredRun, language: str) -> list[dict[str, Any]]:
    return [
        {
            "entity": each.entity,
            "element": each.element or None,
            "cells": each.cells,
            "note": in_language(each.note, language),
        }
        for each in of(run)
    ]


def obligation(stated: str) -> Message:
    return message("house.off" if stated == "off" else f"obligation.{stated}")


def _changes(rule: HouseRule) -> Iterator[Message]:
    if rule.is_added:
        yield message("house.added")
    for column, text in rule.cells.items():
        if column == "obligation":
            now, before = stated_in(text) or "O", rule.was and rule.was.obligation
            said = obligation(now)
            is_other = before and before != now
            yield (
                message("house.instead", now=said, before=obligation(before or ""))
                if is_other
                else said
            )
        elif column in ("repeatable", "severity"):
            yield message(f"house.{column}.{text}")
        elif text != NONE and column.partition("@")[0] in _IN_WORDS:
            yield message(f"house.cells.{column.partition('@')[0]}", text=text)
        elif text == NONE and column in ("scheme", "maxCount", "valueConstraint"):
            yield message(f"house.without.{column}")
        elif text == NONE:
            yield message("house.emptied", column=column)
        elif column == "valueConstraint" and rule.allowed:
            yield message("house.allowed", values=some(rule.allowed, 20))
        elif column != "valueConstraintType" or not rule.allowed:
            yield message("house.cell", column=column, text=text)
