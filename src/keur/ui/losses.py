"""Lost data and thresholds that are not met, beside the verdict."""

from contextlib import suppress

from keur.errors import KeurError
from keur.exports import summary
from keur.monitor.thresholds import Judgement, judge
from keur.runs.loss import last_with_levels
from keur.runs.wording import Wording
from keur.ui import actions, parts
from keur.ui.guard import may_edit
from keur.ui.view import View


def show(view: View) -> None:
    """A run that failed does not bring lost data back, so it shows that of the run before."""
    counted = last_with_levels(each for each in view.runs if each.id <= view.run.id)
    if counted is None:
        return
    unmet = _unmet(view)
    lost = summary.losses(counted.declines, Wording(counted.profile, view.language))
    if lost or unmet:
        said = (view.say("threshold.unmet", text=each.text(view.words)) for each in unmet)
        parts.notice("problem", *lost, *said)
    has_loss = lost or any(each.threshold.measure == "max_loss" for each in unmet)
    if has_loss and may_edit() and counted is last_with_levels(view.runs):

        def accept() -> str:
            actions.accept_loss(view.workspace, counted)
            return view.say("loss.accepted", dataset=view.dataset)

        question = view.say("loss.question", dataset=view.dataset)
        key = f"loss-{view.dataset}-{counted.id}"
        parts.confirm(view.say("loss.accept"), question, view.say("loss.confirm"), key, accept)


def _unmet(view: View) -> list[Judgement]:
    # The Data page names a mistake in the settings, or a threshold that does not fit this run.
    with suppress(KeurError):
        settings = view.config.datasets.get(view.dataset)
        judged = judge(view.run, settings.thresholds if settings else ())
        return [each for each in judged if not each.is_met]
    return []
