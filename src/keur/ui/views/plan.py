"""What do we fix first? The rules in the order that makes most records conform."""

import streamlit as st

from keur.exports import summary
from keur.runs.findings import FindingFilter
from keur.runs.priorities import Fix, Priorities, score
from keur.ui import charts, parts
from keur.ui.view import View

_STEPS = 25


def show(view: View) -> None:
    run, words, priorities = view.run, view.words, Priorities(view.run)
    if not (plan := priorities.plan()):
        if run.status == "complete":
            parts.notice("good", view.say("ui.nothing_to_fix"))
        return
    names = list(dict.fromkeys(fix.rule.entity for fix in plan))
    left, right = st.columns([1, 2], vertical_alignment="center")
    with left:
        entity = parts.choose_entity(view, names, ["fix"])
        parts.aside(view.say("ui.plan_explained"))
    fixes = [fix for fix in plan if fix.rule.entity == entity]
    ticked = {
        index for index in range(len(fixes)) if str(index + 1) in view.parameter("fix").split(",")
    }
    records = next(each.records or 0 for each in run.manifest.entities if each.name == entity)
    now, then = (
        priorities.conforming_after({fixes[index].key for index in chosen})[entity]
        for chosen in (set(), ticked)
    )
    with right:
        figures = {
            view.say("ui.conform_now", part=now, whole=records): words.share(now, records),
            view.say("ui.conform_then", part=then, whole=records): words.share(then, records),
        }
        parts.card(
            words.entity(entity), figures, spread=[(then, ""), (0, ""), (records - then, "")]
        )

    _chart(view, fixes, now)

    def tick(index: int) -> None:
        view.set(fix=",".join(str(each + 1) for each in sorted(ticked ^ {index})))

    shows_all = len(fixes) <= _STEPS or st.toggle(view.say("ui.whole_plan", count=len(fixes)))
    with st.container(gap="xsmall"):
        for index, fix in enumerate(fixes if shows_all else fixes[:_STEPS]):
            box, sentence, link = st.columns([0.5, 5, 1.2], vertical_alignment="center")
            st.session_state[f"fix-{index}"] = index in ticked
            box.checkbox(str(index + 1), key=f"fix-{index}", on_change=tick, args=(index,))
            with sentence, st.container(gap=None):
                parts.text(words.affected(fix.rule, fix.element, fix.records))
                so_far = view.say("plan.so_far", amount=words.part_of(fix.conforming, records))
                parts.aside(summary.outcome(run, fix, words) if fix.partners else so_far)
                if repaired := summary.repaired(fix, words):
                    parts.text(f"✓ {repaired}", "aside up")
            with link:
                wanted = vars(FindingFilter(*fix.key, "violation"))
                view.link(
                    "records", view.say("ui.show_records"), ":material/arrow_forward:", **wanted
                )


def _chart(view: View, fixes: list[Fix], conforming: int) -> None:
    """Conformance and score now, and after each step."""
    words, entity = view.words, view.run.entity(fixes[0].rule.entity)
    assert entity and entity.records
    sound, pairs = score(view.run, entity) or (0, 1)

    def line(parts: list[int], whole: int) -> list[charts.Point]:
        return [(100 * part / whole, words.share(part, whole)) for part in parts]

    lines = {
        view.say("heading.conformance"): line(
            [conforming, *(each.conforming for each in fixes)], entity.records
        ),
        view.say("column.score"): line([sound, *(each.sound_pairs for each in fixes)], pairs),
    }
    steps = [view.say("plan.now"), *(str(index) for index in range(1, len(fixes) + 1))]
    figure = charts.trend(steps, lines, words, is_share=True, most_ticks=25)
    figure.update_xaxes(title_text=view.say("plan.after_step"))
    charts.show(figure.update_layout(height=260), "plan")
