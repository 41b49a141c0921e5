"""The frame around every page: navigation, dataset, run and language."""

from importlib import import_module

import streamlit as st

from keur.errors import KeurError
from keur.exports import summary
from keur.messages import LANGUAGES, say
from keur.ui import drafts, guard, parts
from keur.ui.view import CARRIED, SEPARATORS, View, language

_ICONS = {
    "datasets": "view_list",
    "overview": "dashboard",
    "plan": "format_list_numbered",
    "segments": "grid_view",
    "elements": "checklist",
    "records": "table_rows",
    "history": "timeline",
    "profile": "rule",
    "data": "database",
    "settings": "settings",
}


def main() -> None:
    st.set_page_config(page_icon=parts.FAVICON, layout="wide", initial_sidebar_state=260)
    pages = {
        name: st.Page(
            lambda: None,
            title=say(language(), f"page.{name}"),
            icon=f":material/{icon}:",
            url_path=name,
            default=name == "overview",
        )
        for name, icon in _ICONS.items()
    }
    # Streamlit's own menu would drop the dataset, run and language from the URL.
    current = st.navigation(list(pages.values()), position="hidden")
    current.run()
    name = current.url_path or "overview"
    st.set_page_config(page_title=f"{current.title} · keur")
    parts.style()
    if st.session_state.get("page_name") != name:
        st.session_state.update(page_name=name, opened={})
    try:
        view = View(pages)
        if guard.visitor().role == "nobody":
            return _login(view)
        _sidebar(view)
        st.title(current.title, anchor=False)
        if name in ("datasets", "data", "settings") or _has_run(view, name):
            import_module(f"keur.ui.views.{name}").show(view)
    except KeurError as error:
        parts.notice("problem", parts.explained(error))


def _sidebar(view: View) -> None:
    with st.sidebar:
        st.header("keur", anchor=False)
        with st.container(gap="xxsmall"):
            is_offered = {"datasets": len(view.datasets) > 1, "settings": guard.may_edit()}
            for name, page in view.pages.items():
                if is_offered.get(name, True):
                    view.link(name, page.title)
        if view.datasets:
            others = [name for name in st.query_params if name not in CARRIED or name == "run"]
            label = view.say("column.dataset")
            view.choose("dataset", label, view.datasets, clears=others, default=view.dataset)
        if view.runs:
            names = {run.id: parts.run_name(view, run) for run in view.runs}
            view.choose("run", view.say("column.run"), list(names), names.__getitem__, ["page"])
        label = view.say("ui.language")
        view.choose("lang", label, list(LANGUAGES), LANGUAGES.__getitem__, default=view.language)
        names = {name: view.say(f"ui.{name}") for name in SEPARATORS}
        usual = next(name for name, sign in SEPARATORS.items() if sign == view.separator)
        view.choose(
            "separator", view.say("ui.separator"), list(names), names.__getitem__, (), usual
        )
        if (visitor := guard.visitor()).name:
            parts.aside(f"{visitor.name} · {view.say(f'access.{visitor.role}')}")
            if guard.installed().login:
                st.button(view.say("access.log_out"), on_click=st.logout)


def _login(view: View) -> None:
    st.title("keur", anchor=False)
    name, can_log_in = guard.visitor().name, bool(guard.installed().login)
    key = "welcome" if can_log_in else "no_header"
    if name:
        key = "no_role"
    parts.notice("info", view.say(f"access.{key}", name=name))
    if can_log_in and name:
        st.button(view.say("access.log_out"), on_click=st.logout)
    elif can_log_in:
        st.button(view.say("access.log_in"), on_click=st.login, type="primary")


def _has_run(view: View, page: str) -> bool:
    """Says what is wrong with the run, and whether there is still something to show."""
    for name, found in (("dataset", view.dataset), ("run", view.runs and view.run.id)):
        if found and view.parameter(name) not in ("", found):
            parts.notice("warning", view.say(f"ui.{name}_gone", name=view.parameter(name)))
    if page in ("overview", "history") or not view.runs:
        for skipped in view.workspace.skipped.values():
            parts.notice("warning", skipped.text(view.language))
    if not view.runs:
        parts.notice("info", view.say("ui.no_runs"))
        view.link("data", view.say("ui.to_data"))
        return False
    if page == "history":
        return True
    run = view.run
    about = view.say(
        "report.about", profile=run.manifest.profile, time=view.words.moment(run.manifest.started)
    )
    verdict = (
        summary.verdict(run, view.words) if (page, run.status) == ("overview", "complete") else ""
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if verdict:
            parts.text(verdict, "strong up" if run.exit_status == 0 else "strong", width="content")
        parts.text(f"{view.dataset} · {about}", "aside", width="content")
    if run.status != "complete":
        causes = [
            each.text(view.language) for each in (*run.problems, *run.manifest.notes)
        ] + summary.coverage(run, view.words)
        parts.notice("problem", view.say(f"verdict.{run.status}"), *causes)
    if run.status == "empty":
        drafts.offer_profiles(view)
    return run.status in ("complete", "incomplete") or (page, run.status) == ("profile", "empty")


if __name__ == "__main__":
    main()
