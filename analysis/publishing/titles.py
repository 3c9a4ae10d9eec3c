"""A Sphinx extension that keeps a page's title as text, since a user may have written it.

The theme and Sphinx's search both put a title's plain text into HTML without escaping it.
"""

import json
from html import escape
from pathlib import Path
from typing import Any

_INDEX_START, _INDEX_END = "Search.setIndex(", ")"
_AFTER_THE_THEME = 900


def _escape_page_titles(app: Any, page: str, template: str, context: Any, tree: Any) -> None:
    for name in ("pagetitle", "root_title"):
        if name in context:
            context[name] = escape(context[name])


def _escape_search_titles(app: Any, error: Exception | None) -> None:
    path = Path(app.outdir, "searchindex.js")
    if error is None:
        text = path.read_text(encoding="utf-8")
        index = json.loads(text.removeprefix(_INDEX_START).removesuffix(_INDEX_END))
        index["alltitles"] = {
            escape(title, quote=False): places for title, places in index["alltitles"].items()
        }
        path.write_text(_INDEX_START + json.dumps(index) + _INDEX_END, encoding="utf-8")


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", _escape_page_titles, priority=_AFTER_THE_THEME)
    app.connect("build-finished", _escape_search_titles)
    return {"parallel_read_safe": True}
