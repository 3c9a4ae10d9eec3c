"""A Sphinx extension that lists the text of each section, for ``_static/search.js``.

Sphinx's own search knows pages but not sections, splits "P-F" into two letters, and can quote no
match in a book that is opened from disk.
"""

import json
import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_FILE = "search-sections.js"
_UNSEEN_HTML = re.compile(r"<(script|style|svg)\b.*?</\1>|<[^>]*>", re.DOTALL)
_UNREAD = (nodes.math, nodes.math_block, nodes.comment, nodes.system_message)
_FOLDED_CODE = "tag_hide-input"
Section = tuple[str, str, str]
"""The id of a section, its heading, and its text."""


def _find_heading(node: Any) -> tuple[str, str] | None:
    """Return the id and heading of a section, a term of the glossary or a name of the API."""
    if isinstance(node, nodes.section) and node["ids"]:
        return node["ids"][0], node[0].astext()
    if isinstance(node, nodes.definition_list_item) and node[0]["ids"]:
        terms = [child.astext() for child in node if isinstance(child, nodes.term)]
        return node[0]["ids"][0], ", ".join(terms)
    if isinstance(node, addnodes.desc) and node[0]["ids"]:
        return node[0]["ids"][0], node[0]["ids"][0]
    return None


def _is_unread(node: Any) -> bool:
    """Tell whether a node is markup, a list of pages, or code that the page folds away."""
    classes = node["classes"]
    is_folded = "cell_input" in classes and any(
        _FOLDED_CODE in parent["classes"] for parent in _list_parents(node)
    )
    return isinstance(node, _UNREAD) or "toctree-wrapper" in classes or is_folded


def _list_parents(node: Any) -> Iterator[Any]:
    while (node := node.parent) is not None:
        yield node


def _read_text(parent: Any, sections: list[Section]) -> str:
    """Return the text under a node, less that of the sections in it, which join ``sections``."""
    pieces = []
    for node in parent.children:
        if isinstance(node, nodes.Text):
            pieces.append(node.astext())
        elif isinstance(node, nodes.raw):
            pieces.append(unescape(_UNSEEN_HTML.sub(" ", node.astext())))
        elif heading := _find_heading(node):
            inner: list[Section] = []
            text = " ".join(_read_text(node, inner).split())
            sections += [(*heading, text), *inner]
        elif not _is_unread(node):
            gap = "" if isinstance(node, nodes.Inline) else " "
            pieces.append(_read_text(node, sections) + gap)
    return "".join(pieces)


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the extension to a build."""
    by_page: dict[str, list[Section]] = {}

    def replace_index(app: Sphinx, environment: Any) -> list[str]:
        """Keep the pages out of Sphinx's own index, and have all written, so that all are read."""
        for page in environment.found_docs:
            environment.metadata[page]["nosearch"] = ""
        return list(environment.found_docs)

    def read_page(
        app: Sphinx, page: str, template: str, context: Any, tree: Any
    ) -> None:
        if page == "search":
            app.add_js_file(_FILE)
        elif tree is not None:
            by_page[page] = []
            _read_text(tree, by_page[page])

    def write_sections(app: Sphinx, error: Exception | None) -> None:
        if error or not by_page:
            return
        in_order = [page for page in app.env.collect_relations() if by_page.get(page)]
        pages = [[app.builder.get_target_uri(page), by_page[page]] for page in in_order]
        script = f"window.bookSections = {json.dumps(pages)};\n"
        Path(app.outdir, "_static", _FILE).write_text(script, encoding="ascii")

    app.connect("env-updated", replace_index)
    app.connect("html-page-context", read_page)
    app.connect("build-finished", write_sections)
    return {"parallel_read_safe": True, "parallel_write_safe": False}
