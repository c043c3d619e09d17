"""What every page shares: the guard, the menu, and plain words in place of a traceback."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import wraps
from typing import NoReturn, ParamSpec

import streamlit as st

from dbcea.files.atomic import WriteError
from dbcea.files.findings import InputError
from dbcea.runs import warm_up
from dbcea.runs.database import Salvaged, StoreError
from dbcea.runs.store import Gone
from dbcea.ui.common import menu, notices
from dbcea.ui.common.markdown import plain
from dbcea.ui.common.sign_in import admitted

Arguments = ParamSpec("Arguments")

PAGES = {
    "Home": ("app.py", "Home"),
    "Data": ("pages/data.py", "1 Data"),
    "Optimise": ("pages/optimise.py", "2 Optimise"),
    "Choose": ("pages/choose.py", "3 Choose and export"),
    "Re-plan": ("pages/replan.py", "Re-plan"),
    "Quote": ("pages/quote.py", "Quote"),
    "Compare": ("pages/compare.py", "Compare"),
    "Study": ("pages/study.py", "Study"),
    "Runs": ("pages/runs.py", "Runs"),
}
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 0.5rem 2.2rem 3rem; }
[data-testid="stElementContainer"]:has(> .stHtml > script) { display: none; }
[data-testid="stHeader"] { display: none; }
[data-testid="stMetricValue"] { font-size: 1.45rem; }
.st-key-menu button { min-height: 2rem; padding: 0 0.5rem; }
.st-key-menu { border-bottom: 1px solid #ddd; padding-bottom: 0.3rem; }
.st-key-headline h4 { padding: 0 0 0.2rem; font-size: 1.3rem; }
.st-key-headline [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-headline p { margin-bottom: 0; }
.st-key-exports [data-testid="stBaseButton-tertiary"] { min-height: 1.7rem; }
.st-key-editing { margin-top: -0.8rem; }
.st-key-editing [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-editing p { margin-bottom: 0; font-size: 0.9rem; line-height: 1.3; }
.st-key-editing button { min-height: 1.9rem; padding-block: 0; }
.st-key-next { margin-top: -0.5rem; }
.st-key-next button { min-height: 2rem; padding-block: 0; }
.st-key-news [class*="st-key-fact-"] { border-top: 1px solid #eee; padding: 0.3rem 0; }
.st-key-news [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-news p { margin-bottom: 0; line-height: 1.3; }
.st-key-bad-day button { min-height: 0; }
.st-key-named button > div { justify-content: flex-start; text-align: left; }
[class*="st-key-named-chosen"] button { border-color: #0072B2; background: #E8F2F9; }
</style>"""
# Streamlit changes the query and the page one after the other, and adds each state to the browser's history. Back
# would then stop at the page that was left with the run that was opened. So only the first change after an action adds.
_ONE_HISTORY_ENTRY_AN_ACTION = """<script>
if (!Object.hasOwn(history, "pushState")) {
    let acted = false;
    for (const action of ["pointerup", "keydown", "change", "drop"]) {
        addEventListener(action, () => { acted = true; }, true);
    }
    addEventListener("popstate", () => { acted = false; }, true);
    history.pushState = (...entry) => {
        History.prototype[acted ? "pushState" : "replaceState"].apply(history, entry);
        acted = false;
    };
}
</script>"""


def show(page: str, render: Callable[[], None]) -> None:
    st.set_page_config(page_title=f"{page} · dbcea", page_icon="🏭", layout="wide")
    st.html(_STYLE)
    st.html(_ONE_HISTORY_ENTRY_AN_ACTION, unsafe_allow_javascript=True)
    warm_up.start()
    if admitted():
        menu.show(PAGES, page, carried())
        notices.show()
        guarded(render)()


def guarded(function: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Also for fragments and callbacks, which Streamlit runs outside the page."""

    @wraps(function)
    def run(*arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        try:
            function(*arguments, **named)
        except Salvaged:
            st.rerun()  # the page then works, and begins with the report
        except (StoreError, InputError, WriteError) as error:
            st.error(plain(error))
        except Gone:
            st.warning("This run has just been changed or deleted. Reload the page.")
        except Exception:
            logging.getLogger("dbcea").exception("A page failed")
            st.error(
                "Something went wrong on this page. Your saved runs are safe; the details are in the server's window."
            )

    return run


def carried() -> dict[str, str]:
    """The part of the URL that goes along from page to page."""
    return {name: st.query_params[name] for name in ("run", "point", "edit", "draft") if name in st.query_params}


def to_run(run_id: str) -> dict[str, str]:
    """Return the part of the URL that opens a run, and keeps the tab's draft."""
    return {"run": run_id} | {name: value for name, value in carried().items() if name == "draft"}


def link(page: str, label: str, **query: object) -> None:
    st.page_link(
        PAGES[page][0], label=f":primary[{label} →]", query_params={k: str(v) for k, v in query.items()} or carried()
    )


def go(page: str, **query: object) -> NoReturn:
    st.switch_page(PAGES[page][0], query_params={name: str(value) for name, value in query.items()})
