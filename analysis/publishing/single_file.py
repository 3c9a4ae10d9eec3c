"""A finished report as one HTML file, which asks for nothing outside itself.

The pages' articles follow one another, under the book's own styles. The theme's menus, search
and buttons are left out, with their scripts.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from analysis.core.sources import ROOT
from analysis.publishing.embedding import (
    data_address,
    image_address,
    is_local,
    locate,
    script_element,
    style_element,
)
from analysis.publishing.files import check_writable, write_whole

_FRAME = """<!DOCTYPE html>
<html lang="en" data-theme="light">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; \
style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<script>
if (matchMedia("(prefers-color-scheme: dark)").matches) {{
  document.documentElement.dataset.theme = "dark";
}}
</script>
{styles}
<style>
.bd-container, .bd-main, .bd-main .bd-content {{ display: block; }}
@media screen {{
  .bd-main .bd-content .bd-article-container {{ max-width: 56rem; margin: auto; padding: 1rem; }}
  .bd-main .bd-content .bd-article-container .bd-article {{ padding: 0; }}
  .bd-article + .bd-article {{ margin-top: 3rem; border-top: 2px solid var(--pst-color-border); }}
}}
/* The font of icons is left out. */
a.download::before, p.admonition-title::after {{ content: none !important; }}
.bd-article div.admonition > p.admonition-title {{ padding-left: 1.4rem; }}
</style>
</head>
<body>
<div class="bd-container"><main class="bd-main"><div class="bd-content">
<div class="bd-article-container">
<details class="d-print-none"><summary>Contents</summary><nav>{contents}</nav></details>
{articles}
</div></div></main></div>
{scripts}
</body>
</html>
"""
_MATHJAX = "_static/mathjax/tex-svg-full.js"
"""This build draws its own letters and holds every extension, so it has nothing to fetch."""
# As in the book, only what is marked as maths is typeset. MathJax's menu would fetch more code.
_MATHJAX_OPTIONS = """window.MathJax = {options: {
  ignoreHtmlClass: "bd-container", processHtmlClass: "math", enableMenu: false
}, svg: {fontCache: "global"}};"""
_NAMING_IDS = ("for", "list", "headers", "aria-labelledby", "aria-describedby", "aria-controls")
"""The attributes, other than links, that refer to elements by id."""


@dataclass(frozen=True)
class _Page:
    path: Path
    document: BeautifulSoup
    article: Tag
    prefix: str
    """What goes before each of its ids, since two pages may use the same one."""

    @property
    def top(self) -> str:
        return f"page--{self.path.stem}"


def single_file(out: Path) -> str:
    """The text of one HTML file that holds the report in ``out``, a rerun's output folder."""
    site = (out / "html").resolve()
    pages = _read_pages(site)
    for page in pages.values():
        for unwanted in page.article.select("a.headerlink, .toctree-wrapper"):
            unwanted.decompose()
        _drop_notebook(page)
        _rename_ids(page)
        _embed_files(page, pages, site)
    return _FRAME.format(
        title=escape(_title(next(iter(pages.values())))),
        styles="\n".join(_styles(pages.values(), site)),
        contents=_contents(pages.values()),
        articles="\n".join(str(page.article) for page in pages.values()),
        scripts="\n".join([*_own_scripts(pages.values(), site), *_maths(pages.values(), site)]),
    )


def check_destination(file: Path, out: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a ``file`` that could not or should not be written."""
    check_writable(file.parent)
    if file.exists() and any(file.samefile(each) for each in inputs):
        raise ValueError(f"--single-file must not be {file}, which this run reads")
    if (file.exists() and not file.is_file()) or out.resolve().is_relative_to(file.resolve()):
        raise ValueError(f"--single-file must be a file, such as report.html, not {file}")
    if file.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--single-file must end in .html for a browser to open it, not {file}")
    if file.resolve().is_relative_to((out / "html").resolve()):
        raise ValueError(f"--single-file must be outside {out / 'html'}, which holds the book")


def write_single_file(file: Path, out: Path) -> None:
    """Write ``file`` whole, or leave it as it was."""
    write_whole(file, single_file(out).encode("utf-8"))


def _read_pages(site: Path) -> dict[Path, _Page]:
    """The pages in reading order: the index forwards to the first, and each names the next."""
    path = site / "index.html"
    forward = path.is_file() and re.search(r'url=([^"]+)', path.read_text(encoding="utf-8"))
    if not forward:
        raise ValueError(f"{site.parent.name} holds no finished report")
    pages: dict[Path, _Page] = {}
    address = forward[1]
    while True:
        path = locate(address, path, site)
        document = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        [article] = document.select("article.bd-article")
        pages[path] = _Page(path, document, article, prefix=f"{path.stem}--" if pages else "")
        following = document.select_one("link[rel=next]")
        if following is None:
            return pages
        address = str(following["href"])


def _drop_notebook(page: _Page) -> None:
    """Take the notebook out of a page's last line, since it would hold each figure again."""
    for line in page.article.select('p:has(> a.download[href$=".ipynb"])'):
        if page.prefix:  # a scenario: the first page offers results.csv, and once is enough
            line.decompose()
        else:
            results = line.select("a.download")[-1].extract()
            line.clear()
            line.extend(["Download this report’s numbers in ", results, "."])


def _rename_ids(page: _Page) -> None:
    for element in page.article.find_all(True):
        for name in element.attrs.keys() & {"id", *_NAMING_IDS}:
            ids = " ".join(map(str, element.get_attribute_list(name))).split()
            element[name] = " ".join(page.prefix + each for each in ids)
    page.article["id"] = page.top


def _embed_files(page: _Page, pages: dict[Path, _Page], site: Path) -> None:
    for image in page.article.select("img[src]"):
        if not str(image["src"]).startswith("data:"):
            image["src"] = image_address(locate(str(image["src"]), page.path, site))
    for link in page.article.select("a[href]"):
        address = str(link["href"])
        if not is_local(address):
            continue
        target = locate(address, page.path, site)
        if target in pages:
            place = unquote(urlsplit(address).fragment)
            link["href"] = "#" + (pages[target].prefix + place if place else pages[target].top)
        elif link.has_attr("download"):
            link["href"], link["download"] = data_address(target), target.name
        else:  # a figure's link to itself, which a browser would not follow to embedded data
            link.unwrap()


def _title(page: _Page) -> str:
    return page.article.select("h1")[0].get_text()


def _contents(pages: Iterable[_Page]) -> str:
    """A list of the pages, and of the first one's sections."""
    items: list[str] = []
    for page in pages:
        sections = [] if items else page.article.select("section[id]:has(> h2)")
        below = "".join(
            f"<li>{_link(str(section['id']), section.select('h2')[0].get_text())}</li>"
            for section in sections
        )
        items.append(f"<li>{_link(page.top, _title(page))}<ul>{below}</ul></li>")
    return f"<ul>{''.join(items)}</ul>"


def _link(place: str, text: str) -> str:
    return f'<a href="#{escape(place)}">{escape(text)}</a>'


def _styles(pages: Iterable[_Page], site: Path) -> list[str]:
    sheets = {
        locate(str(link["href"]), page.path, site): None
        for page in pages
        for link in page.document.select("link[rel=stylesheet]:not([href*=fontawesome])")
    }
    return [style_element(path, site) for path in sheets]


def _own_scripts(pages: Iterable[_Page], site: Path) -> list[str]:
    """Those of ``book/_static``, once each. They run when every article is in place."""
    own = {site / "_static" / path.name for path in (ROOT / "book" / "_static").glob("*.js")}
    kinds = {
        locate(str(script["src"]), page.path, site): str(script.get("type", "text/javascript"))
        for page in pages
        for script in page.document.select("script[src]")
    }
    return [
        script_element(path.read_text(encoding="utf-8"), kind)
        for path, kind in kinds.items()
        if path in own
    ]


def _maths(pages: Iterable[_Page], site: Path) -> list[str]:
    if not any(page.article.select_one(".math") for page in pages):
        return []
    code = (site / _MATHJAX).read_text(encoding="utf-8")
    return [script_element(_MATHJAX_OPTIONS), script_element(code)]
