"""A script that renders the book in its current folder.

The first line of standard input is its job, as JSON. It starts while the notebooks still run, sets
Sphinx up, and waits for a second line before it reads any page. Warnings go to the job's file of
events. It imports nothing of the package, which would only slow its start.
"""

import gc
import io
import json
import os
import shutil
import sys
from collections.abc import Collection
from functools import partial
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

_SITE = Path("_build", "html")
_MATHJAX = "sphinx-mathjax-offline"
_UNUSED_MATHJAX = ("mml-*.js", "tex-mml-*.js", "tex-chtml-full*.js", "tex-svg.js", "node-main.js")
"""Other bundles of the same code, which are half of MathJax's size and which no page loads."""
_BEFORE_SMART_QUOTES = 700
_AFTER_THE_OTHERS = 900
"""The priority of a handler that runs after those of Sphinx and the theme."""


class _Warnings(io.TextIOBase):
    """The stream to which Sphinx writes its warnings, one in each call."""

    def __init__(self, events: str) -> None:
        self._events = Path(events)

    def write(self, text: str) -> int:
        if warning := text.replace(f"{Path.cwd()}{os.sep}", "").strip():
            with self._events.open("a", encoding="utf-8") as events:
                print(json.dumps({"warning": warning}), file=events)
        return len(text)


def _make_labels_local(pages: Collection[str], app: Any, tree: Any) -> None:
    """Put a page's name before its labels and its links to them, since its copies have them too."""
    from docutils.nodes import make_id, math_block
    from sphinx.addnodes import pending_xref

    page = app.env.docname
    if page not in pages:
        return
    standard, maths = app.env.get_domain("std"), app.env.get_domain("math")
    renamed = {}
    for labels in (standard.labels, standard.anonlabels, maths.equations):
        for label in [label for label, place in labels.items() if place[0] == page]:
            renamed[label] = f"{Path(page).name}-{label}"
            labels[renamed[label]] = labels.pop(label)
    for equation in tree.findall(math_block):
        if equation.get("label") in renamed:  # a link finds an equation by an id made of its label
            equation["label"] = renamed[equation["label"]]
            equation["ids"].append(make_id(f"equation-{equation['label']}"))
    for link in tree.findall(pending_xref):
        if link["reftype"] in ("myst", "ref", "numref", "eq", "any"):
            link["reftarget"] = renamed.get(link["reftarget"], link["reftarget"])


def _escape_page_titles(app: Any, page: str, template: str, context: Any, tree: Any) -> None:
    """Keep a user's title as text. The theme puts it into HTML without escaping it."""
    for name in ("pagetitle", "root_title"):
        if name in context:
            context[name] = escape(context[name])


def _keep_punctuation(app: Any, pages: Collection[str]) -> None:
    """Keep the quotes and hyphens in these pages' headings as the user typed them."""
    from docutils.nodes import title
    from docutils.transforms import Transform

    class KeepPunctuation(Transform):  # type: ignore[misc]  # docutils has no types
        default_priority = _BEFORE_SMART_QUOTES

        def apply(self) -> None:
            if app.env.docname in pages:
                next(self.document.findall(title))["support_smartquotes"] = False

    app.add_transform(KeepPunctuation)


def _offer_only_pdf(
    reports: Collection[str], app: Any, page: str, template: str, context: Any, tree: Any
) -> None:
    """Take the notebook out of the theme's menu of downloads, on the page of a report."""
    if page in reports:
        for menu in context["header_buttons"]:
            if menu["label"] == "download-buttons":
                menu["buttons"] = [each for each in menu["buttons"] if each["type"] != "link"]


def _copy_mathjax() -> None:
    source = Path(import_module(_MATHJAX).__path__[0], "static", "mathjax")
    ignore = shutil.ignore_patterns(*_UNUSED_MATHJAX)
    shutil.copytree(source, _SITE / "_static/mathjax", ignore=ignore, copy_function=shutil.copyfile)


def render(scenarios: list[str], titled: list[str], reports: list[str], events: str) -> None:
    """Render the book into ``_build/html``.

    The lists name the copies of one chapter, the pages that a user has titled, and the reports.
    """
    from jupyter_book.config import get_final_config
    from sphinx.application import Sphinx
    from sphinx.util.console import nocolor
    from sphinx.util.docutils import docutils_namespace, patch_docutils

    settings = {"external_toc_path": "_toc.yml", "latex_individualpages": False, "nitpicky": True}
    if scenarios:  # every scenario cites the same paper
        settings["suppress_warnings"] = ["bibtex.duplicate_citation", "bibtex.duplicate_label"]
    config, _ = get_final_config(user_yaml=Path("_config.yml"), cli_config=settings)
    # The extension would copy MathJax after the pages. Here that is done during the wait.
    config["extensions"].remove(_MATHJAX)
    config["mathjax_path"] = "mathjax/tex-chtml.js"
    _copy_mathjax()
    nocolor()
    with patch_docutils(None), docutils_namespace():
        warnings: Any = _Warnings(events)
        app = Sphinx(".", None, _SITE, "_build/doctrees", "html", config, None, warnings)
        if scenarios:
            app.connect("doctree-read", partial(_make_labels_local, scenarios), _AFTER_THE_OTHERS)
        if titled:
            _keep_punctuation(app, titled)
            app.connect("html-page-context", _escape_page_titles, _AFTER_THE_OTHERS)
        app.connect("html-page-context", partial(_offer_only_pdf, reports), _AFTER_THE_OTHERS)
        if not sys.stdin.readline():  # the command has ended
            return
        app.build()


if __name__ == "__main__":
    gc.set_threshold(200_000)  # collecting as often as usual takes a fifth of the time
    render(**json.loads(sys.stdin.readline()))
    os._exit(0)  # every file is closed, and freeing Sphinx's memory is slow
