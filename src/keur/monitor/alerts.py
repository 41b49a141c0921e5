"""Tells each channel what has changed since it was last told."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import msgspec

from keur.errors import KeurError
from keur.exports import as_data, summary
from keur.messages import Message, say, some
from keur.monitor.channels import Alert, Channel
from keur.monitor.config import Config
from keur.monitor.thresholds import Judgement
from keur.runs.diff import Diff
from keur.runs.discretion import for_outsiders, without_folders
from keur.runs.loss import LOSS_POINTS, has_levels, losses_among
from keur.runs.manifest import Decline
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace
from keur.system.disk import replacing

_MOST_CAUSES = 20


@dataclass(frozen=True)
class Known:
    """What a channel knows. It stays behind if a delivery fails, so that nothing is lost."""

    is_failing: bool = False
    unmet: tuple[str, ...] = ()
    baseline: str = ""
    lost: tuple[str, ...] = ()


def send_alerts(
    config: Config, workspace: Workspace, run: StoredRun, judgements: list[Judgement]
) -> list[Message]:
    """Returns what could not be delivered."""
    if not (channels := _channels(config, run.manifest.dataset)):
        return []
    file = workspace.state_file(run.manifest.dataset, "alerts")
    state: dict[str, Known] = {}
    with suppress(OSError, msgspec.DecodeError):
        state = msgspec.json.decode(file.read_bytes(), type=dict[str, Known])
    wording, undelivered = Wording(run.profile, config.language), []
    previous = workspace.baseline(run)
    for channel, is_outsider in channels.items():
        told = for_outsiders(run) if is_outsider else run
        # The first release kept one state for all recipients of a mail.
        first = state.get(channel.name.split()[0], Known(baseline=previous.id if previous else ""))
        known = state.setdefault(channel.name, first)
        runs = workspace.complete_runs(run.manifest.dataset)
        baseline = next((each for each in runs if each.id == known.baseline), previous)
        try:
            if events := list(_events(known, baseline, told, judgements, wording)):
                channel.send(_alert(told, events, wording))
        except KeurError as error:
            undelivered.append(error.message)
            continue
        unmet = tuple(each.threshold.key for each in judgements if not each.is_met)
        is_complete = run.status == "complete"
        known = Known(False, unmet, run.id) if is_complete else replace(known, is_failing=True)
        # A run that failed does not know whether the data is back.
        state[channel.name] = replace(known, lost=_lost(run)) if has_levels(run.manifest) else known
    try:
        with replacing(file) as target:
            target.write(msgspec.json.encode(state))
    except KeurError as error:
        undelivered.append(error.message)
    return undelivered


def send_unstored(config: Config, dataset: str, cause: Message) -> list[Message]:
    """A run that left nothing, as on a full disk. Nothing can remember it, so each one is told."""
    texts = {
        channel: say(config.language, "alert.run_failed", cause=told)
        for channel, is_outsider in _channels(config, dataset).items()
        for told in [without_folders(cause) if is_outsider else cause]
    }
    return _broadcast(config, dataset, "run_failed", texts, status="failed")


def send_test(config: Config) -> list[Message]:
    texts = dict.fromkeys(config.channels, say(config.language, "alert.test"))
    return _broadcast(config, "", "test", texts)


def _channels(config: Config, dataset: str) -> dict[Channel, bool]:
    """Each with whether it is only the dataset's own, and so perhaps an outsider."""
    own = config.datasets[dataset].recipients if dataset in config.datasets else ()
    return {each: each not in config.channels for each in (*config.channels, *own)}


def _broadcast(
    config: Config, dataset: str, kind: str, texts: Mapping[Channel, str], **details: str
) -> list[Message]:
    subject = ": ".join(
        filter(None, ["keur", dataset, say(config.language, f"alert.subject.{kind}")])
    )
    undelivered = []
    for channel, text in texts.items():
        events = [{"kind": kind, "text": text}]
        try:
            channel.send(Alert(subject, text, {"dataset": dataset, **details, "events": events}))
        except KeurError as error:
            undelivered.append(error.message)
    return undelivered


def _events(
    known: Known,
    baseline: StoredRun | None,
    run: StoredRun,
    judgements: list[Judgement],
    wording: Wording,
) -> Iterator[tuple[str, str]]:
    if any(_key(each) not in known.lost for each in losses_among(run.declines)):
        yield "data_lost", "\n".join(summary.losses(run.declines, wording))
    if run.status != "complete":
        if not known.is_failing:
            causes = " ".join(map(wording.text, some(run.problems, _MOST_CAUSES)))
            yield "run_failed", wording.say("alert.run_failed", cause=causes)
        return
    if known.is_failing:
        yield "run_recovered", wording.say("alert.run_recovered")
    for each in judgements:
        if each.is_met == (each.threshold.key in known.unmet):
            kind = "threshold_recovered" if each.is_met else "threshold_crossed"
            yield kind, wording.say(f"alert.{kind}", threshold=each.text(wording))
    if baseline and (new := (diff := Diff(baseline, run)).new_violations):
        since = wording.moment(baseline.manifest.started)
        said = [wording.say("alert.new_violations", count=new, time=since)]
        said += [wording.say("diff.rules_differ")] * diff.has_other_rules
        yield "new_violations", " ".join(said)


def _lost(run: StoredRun) -> tuple[str, ...]:
    """With a loss, the smaller parts of it count as told, so it can grow without new alerts."""
    declines = run.declines if losses_among(run.declines) else ()
    return tuple(_key(each) for each in declines if each.points > LOSS_POINTS)


def _key(decline: Decline) -> str:
    return f"{decline.entity}/{decline.element}/{decline.before}"


def _alert(run: StoredRun, events: list[tuple[str, str]], wording: Wording) -> Alert:
    kinds = dict.fromkeys(wording.say(f"alert.subject.{kind}") for kind, _ in events)
    lines = [text for _, text in events] + ["", summary.verdict(run, wording)]
    details = as_data.brief(run, wording.language)
    details["events"] = [{"kind": kind, "text": text} for kind, text in events]
    return Alert(f"keur: {run.manifest.dataset}: {', '.join(kinds)}", "\n".join(lines), details)
