"""The frame around every page: navigation, dataset, run and language."""

from html import escape
from importlib import import_module

import streamlit as st

from keur.errors import KeurError
from keur.exports import house_rules, summary
from keur.messages import LANGUAGES, say
from keur.runs.duplicates import DUPLICATES
from keur.runs.loss import losses_among
from keur.ui import background, browser, cards, drafts, guard, losses, parts, sessions
from keur.ui.house import pending
from keur.ui.view import CARRIED, View, language

_MENU = {
    "look": {
        "datasets": "view_list",
        "overview": "dashboard",
        "segments": "grid_view",
        "elements": "checklist",
        "history": "timeline",
    },
    "mend": {
        "plan": "format_list_numbered",
        "fixes": "auto_fix_high",
        "duplicates": "content_copy",
        "records": "table_rows",
        "delivery": "upload_file",
    },
    "set_up": {"profile": "rule", "data": "database", "settings": "settings"},
}
"""The pages in their groups, each with its icon."""
_MOST_UNREADABLE = 5
_WITHOUT_A_RUN = ("datasets", "delivery", "data", "settings")
_OF_ALL_RECORDS = ("plan", "fixes", "segments")
"""A sample would make these pages promise too much."""
_OF_THE_INSTALLATION = ("data", "settings")
"""These show paths and everyone's changes, and so are not for a dataset's own viewers."""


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
        for group in _MENU.values()
        for name, icon in group.items()
    }
    # Streamlit's own menu would drop the dataset, run and language from the URL.
    current = st.navigation(list(pages.values()), position="hidden")
    current.run()
    name = current.url_path or "overview"
    st.set_page_config(page_title=f"{current.title} · keur")
    parts.style()
    browser.attach(language())
    if st.session_state.get("page_name") != name:
        st.session_state.update(
            page_name=name, opened={}, followed=st.session_state.pop("to_follow", None)
        )
    try:
        view = View(pages)
        if guard.visitor().role == "nobody":
            return _login(view)
        _sidebar(view, name)
        st.title(current.title, anchor=False)
        parts.say_what_was_done()
        if name in _OF_THE_INSTALLATION and not view.sees_all:
            raise KeurError("access.not_this_page")
        if name in _WITHOUT_A_RUN or _has_run(view, name):
            import_module(f"keur.ui.views.{name}").show(view)
    except KeurError as error:
        parts.notice("problem", parts.explained(error))


def _sidebar(view: View, page: str) -> None:
    with st.sidebar:
        st.header("keur", anchor=False)
        _menu(view)
        if count := len(pending.edits(view)):
            view.link("profile", view.say("house.unsaved_short", count=count), ":material/edit:")
        # These pages choose their datasets themselves.
        is_of_one = page not in ("datasets", "delivery", "settings")
        if view.datasets and is_of_one:
            others = [name for name in st.query_params if name not in CARRIED or name == "run"]
            label = view.say("column.dataset")
            view.choose("dataset", label, view.datasets, clears=others, default=view.dataset)
        if view.runs and is_of_one:
            names = {run.id: parts.run_name(view, run) for run in view.runs}
            view.choose(
                "run",
                view.say("column.run"),
                list(names),
                names.__getitem__,
                ["page", "from", "to"],
            )
        label = view.say("ui.language")
        view.choose("lang", label, list(LANGUAGES), LANGUAGES.__getitem__, default=view.language)
        if (visitor := guard.visitor()).name:
            parts.aside(f"{visitor.name} · {view.say(f'access.{visitor.role}')}")
            _log_out(view)


def _menu(view: View) -> None:
    """A page with nothing to show is left out."""
    is_offered = {
        "datasets": len(view.datasets) > 1,
        "segments": view.runs and view.run.manifest.segments,
        "fixes": view.runs and view.run.totals.tallies,
        "duplicates": view.runs and view.run.tallies(DUPLICATES),
        "delivery": guard.may_try_deliveries() and (view.datasets or view.config.datasets),
        "data": view.sees_all,
        "settings": guard.may_edit(),
    }
    if view.runs and view.run.status == "sample":
        is_offered |= dict.fromkeys(_OF_ALL_RECORDS, False)
    with st.container(gap="xxsmall"):
        for group, names in _MENU.items():
            parts.text(view.say(f"menu.{group}"), "menu")
            for name in names:
                if is_offered.get(name, True):
                    view.link(name, view.pages[name].title)


def _login(view: View) -> None:
    st.title("keur", anchor=False)
    visitor, login = guard.visitor(), guard.installed().login
    if visitor.is_logged_in:
        parts.notice("info", view.say("access.no_role", name=visitor.name))
        _log_out(view)
        return
    parts.notice("info", view.say("access.welcome" if login else "access.no_header"))
    if login and st.button(view.say("access.log_in"), type="primary"):
        sessions.require_provider(login)
        st.login()


def _log_out(view: View) -> None:
    if guard.installed().login and st.button(view.say("access.log_out")):
        try:
            guard.visitor().log_out()
        finally:
            # On a full disk the login cannot be ended on the server, but this browser forgets it.
            st.logout()
        st.stop()


def _has_run(view: View, page: str) -> bool:
    """Says what is wrong with the run, and whether there is still something to show."""
    if view.dataset and view.parameter("dataset") not in ("", view.dataset):
        # Another dataset in its place would get the waivers that were meant for this one.
        key = "ui.dataset_gone" if view.sees_all else "ui.not_your_dataset"
        if view.parameter("dataset") in view.config.datasets:
            key = "ui.not_checked_yet"
        parts.notice("warning", view.say(key, name=view.parameter("dataset")))
        if view.sees_all:
            view.link("data", view.say("ui.to_datasets"), ":material/arrow_forward:")
        return False
    if view.runs and view.parameter("run") not in ("", view.run.id):
        parts.notice("warning", view.say("ui.run_gone", name=view.parameter("run")))
    if page in ("overview", "history") or not view.runs:
        for skipped in view.workspace.skipped.values():
            parts.notice("warning", skipped.text(view.language))
    if not view.runs:
        parts.notice("info", view.say("ui.no_runs" if view.sees_all else "ui.no_own_runs"))
        page, label = ("data", "ui.to_data") if view.sees_all else ("delivery", "page.delivery")
        view.link(page, view.say(label))
        return False
    if page == "history":
        return True
    run = view.run
    _headline(view, page)
    if page == "overview":
        losses.show(view)
        if guard.may_edit() and (undelivered := background.undelivered(run)):
            parts.notice("warning", *map(parts.worded, undelivered))
    if run.status == "sample":
        return _of_sample(view, page)
    if run.status != "complete":
        _without_verdict(view)
    return run.status in ("complete", "incomplete") or (page, run.status) == ("profile", "empty")


def _of_sample(view: View, page: str) -> bool:
    run = view.run
    said = [summary.verdict(run, view.words), *map(parts.worded, run.problems)]
    said.append(view.say("sample.needs_full" if page in _OF_ALL_RECORDS else "sample.on_pages"))
    parts.notice("problem" if run.problems else "info", *said)
    if full := next((each for each in view.runs if each.status == "complete"), None):
        # Streamlit's own link drops the parameters if it leads to the page that is open.
        link = parts.link(view.say("sample.to_full"), view.href(page, run=full.id))
        st.html(f'<p class="keur">{link}</p>')
    return page not in _OF_ALL_RECORDS


def _headline(view: View, page: str) -> None:
    run, words = view.run, view.words
    time = words.moment(run.manifest.started)
    about = view.say("report.about", profile=run.manifest.profile, time=time)
    has_verdict = (page, run.status) == ("overview", "complete")
    if house_rules.of(run) and not has_verdict:
        about += " " + view.say("house.apply")
    pieces = [f'<span class="keur aside">{escape(view.dataset)} · {escape(about)}</span>']
    if run is not view.runs[0]:
        latest = view.href(page, **st.query_params.to_dict() | {"run": "", "page": ""})
        pieces.append(parts.link(view.say("ui.newer_run"), latest))
    if has_verdict:
        tone = "up" if run.exit_status == 0 and not losses_among(run.declines) else ""
        verdict = f'<span class="keur strong {tone}">{escape(summary.verdict(run, words))}</span>'
        pieces[:0] = [verdict, f"<span>{cards.score(view)}</span>"]
    st.html(f'<p class="keur-headline">{"".join(pieces)}</p>')


def _without_verdict(view: View) -> None:
    run = view.run
    long_list = run.manifest.unreadable if len(run.manifest.unreadable) > _MOST_UNREADABLE else ()
    # An incomplete run has pages of its own, and its notes stand on those.
    has_pages = run.status == "incomplete"
    causes = (*run.problems[len(long_list) :], *(() if has_pages else run.manifest.notes))
    coverage = () if has_pages else summary.coverage(run, view.words)
    # The page has a button for a draft, in place of the command.
    said = [parts.worded(each) for each in causes if each.key != "run.offer_draft"]
    verdict = summary.verdict(run, view.words)
    parts.notice("problem", verdict, *said, *coverage)
    if long_list:
        with st.expander(view.say("ui.unreadable", count=len(long_list))):
            parts.text("\n".join(map(parts.worded, long_list)))
    # A profile that fitted before the data was lost needs no replacing.
    if run.status == "empty" and not losses_among(run.manifest.declines):
        drafts.offer_profiles(view)


if __name__ == "__main__":
    main()
