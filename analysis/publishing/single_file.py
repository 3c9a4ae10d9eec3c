"""A finished report as one HTML file, which asks for nothing outside itself.

The pages' articles follow one another, under the book's own styles. The theme's menus, search
and buttons are left out, with their scripts.
"""

import base64
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from PIL import Image

from analysis.core.notices import NoticeError
from analysis.core.sources import ROOT
from analysis.publishing.files import write_whole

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
"""This bundle draws its own letters and holds every extension, so it has nothing to fetch."""
# As in the book, only what is marked as maths is typeset. MathJax's menu would fetch more code.
_MATHJAX_OPTIONS = """window.MathJax = {options: {
  ignoreHtmlClass: "bd-container", processHtmlClass: "math", enableMenu: false
}, svg: {fontCache: "global"}};"""
_NAMING_IDS = ("for", "list", "headers", "aria-labelledby", "aria-describedby", "aria-controls")
"""The attributes, other than links, that refer to elements by id."""
_MEDIA_TYPES = {
    ".csv": "text/csv;charset=utf-8",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
"""The media types, listed here since the standard library's vary from one machine to the next."""
_IMPORT = re.compile(r"""@import\s+["']([^"']+)["'];?""")
_URL = re.compile(r"""url\(["']?([\w./-]+)["']?\)""")
_SOURCE_MAP = re.compile(r"/\*# sourceMappingURL=\S+\s*\*/")


@dataclass(frozen=True)
class _Page:
    path: Path
    document: BeautifulSoup
    article: Tag
    prefix: str
    """The prefix of each of the page's ids, since two pages may use the same one."""

    @property
    def top(self) -> str:
        return f"page--{self.path.stem}"


def single_file(out: Path) -> str:
    """Return one HTML page that holds the whole report in ``out``, a rerun's output folder."""
    site = (out / "html").resolve()
    pages = _read_pages(site)
    for page in pages.values():
        for unwanted in page.article.select("a.headerlink, .toctree-wrapper"):
            unwanted.decompose()
        _drop_notebook(page)
        _rename_ids(page)
        _embed_files(page, pages, site)
    return _FRAME.format(
        title=escape(_read_title(next(iter(pages.values())))),
        styles="\n".join(_embed_styles(pages.values(), site)),
        contents=_list_contents(pages.values()),
        articles="\n".join(str(page.article) for page in pages.values()),
        scripts="\n".join(
            [*_embed_own_scripts(pages.values(), site), *_embed_mathjax(pages.values(), site)]
        ),
    )


def write_single_file(file: Path, out: Path) -> None:
    """Write the report in ``out`` to ``file``, whole or not at all."""
    write_whole(file, single_file(out).encode("utf-8"))


def _read_pages(site: Path) -> dict[Path, _Page]:
    """Read the pages in order: the index forwards to the first, and each names the next."""
    path = site / "index.html"
    forward = path.is_file() and re.search(r'url=([^"]+)', path.read_text(encoding="utf-8"))
    if not forward:
        raise NoticeError.of("no-report", f"{site.parent.name} holds no finished report")
    pages: dict[Path, _Page] = {}
    address = forward[1]
    while True:
        path = _locate(address, path, site)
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
        if page.prefix:  # a scenario: the first page offers the results, and once is enough
            line.decompose()
        else:
            results = list(line.select("a.download")[1].self_and_next_siblings)
            line.clear()
            line.extend(["Download this report’s numbers as ", *results])


def _rename_ids(page: _Page) -> None:
    for element in page.article.find_all(True):
        for name in element.attrs.keys() & {"id", *_NAMING_IDS}:
            ids = " ".join(map(str, element.get_attribute_list(name))).split()
            element[name] = " ".join(page.prefix + each for each in ids)
    page.article["id"] = page.top


def _embed_files(page: _Page, pages: dict[Path, _Page], site: Path) -> None:
    for image in page.article.select("img[src]"):
        if not str(image["src"]).startswith("data:"):
            image["src"] = _image_as_url(_locate(str(image["src"]), page.path, site))
    for link in page.article.select("a[href]"):
        address = str(link["href"])
        if not _is_local(address):
            continue
        target = _locate(address, page.path, site)
        if target in pages:
            place = unquote(urlsplit(address).fragment)
            link["href"] = "#" + (pages[target].prefix + place if place else pages[target].top)
        elif link.has_attr("download"):
            link["href"], link["download"] = _file_as_url(target), target.name
        else:  # a figure's link to itself, which a browser would not follow to embedded data
            link.unwrap()


def _read_title(page: _Page) -> str:
    return page.article.select("h1")[0].get_text()


def _list_contents(pages: Iterable[_Page]) -> str:
    """Return a list of the pages, and of the first one's sections, as HTML."""
    items: list[str] = []
    for page in pages:
        sections = [] if items else page.article.select("section[id]:has(> h2)")
        below = "".join(
            f"<li>{_link_to(str(section['id']), section.select('h2')[0].get_text())}</li>"
            for section in sections
        )
        items.append(f"<li>{_link_to(page.top, _read_title(page))}<ul>{below}</ul></li>")
    return f"<ul>{''.join(items)}</ul>"


def _link_to(place: str, text: str) -> str:
    return f'<a href="#{escape(place)}">{escape(text)}</a>'


def _embed_styles(pages: Iterable[_Page], site: Path) -> list[str]:
    sheets = {
        _locate(str(link["href"]), page.path, site): None
        for page in pages
        for link in page.document.select("link[rel=stylesheet]:not([href*=fontawesome])")
    }
    return [_style_element(path, site) for path in sheets]


def _embed_own_scripts(pages: Iterable[_Page], site: Path) -> list[str]:
    """Embed each script of ``book/_static`` once, to run when every article is in place."""
    own = {site / "_static" / path.name for path in (ROOT / "book" / "_static").glob("*.js")}
    kinds = {
        _locate(str(script["src"]), page.path, site): str(script.get("type", "text/javascript"))
        for page in pages
        for script in page.document.select("script[src]")
    }
    return [
        _script_element(path.read_text(encoding="utf-8"), kind)
        for path, kind in kinds.items()
        if path in own
    ]


def _embed_mathjax(pages: Iterable[_Page], site: Path) -> list[str]:
    if not any(page.article.select_one(".math") for page in pages):
        return []
    code = (site / _MATHJAX).read_text(encoding="utf-8")
    return [_script_element(_MATHJAX_OPTIONS), _script_element(code)]


def _is_local(address: str) -> bool:
    parts = urlsplit(address)
    return not (parts.scheme or parts.netloc)


def _locate(address: str, source: Path, site: Path) -> Path:
    """Return the file that ``source`` means by ``address``, which must be within ``site``."""
    relative = unquote(urlsplit(address).path)
    path = (source.parent / relative).resolve() if relative else source
    if not (_is_local(address) and path.is_relative_to(site) and path.is_file()):
        words = f"{source.name} needs {address}, which is not in the report: rerun it"
        raise NoticeError.of("incomplete-report", words)
    return path


def _file_as_url(path: Path) -> str:
    return _data_url(path.read_bytes(), _MEDIA_TYPES.get(path.suffix, "application/octet-stream"))


def _image_as_url(path: Path) -> str:
    """Return a data URL. A PNG becomes a lossless WebP: the same pixels in a third of the bytes."""
    if path.suffix != ".png":
        return _file_as_url(path)
    content = io.BytesIO()
    with Image.open(path) as image:
        image.save(content, "webp", lossless=True, method=1)  # higher ones gain little, slowly
    return _data_url(content.getvalue(), "image/webp")


def _data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _style_element(path: Path, site: Path) -> str:
    return "<style>" + _read_styles(path, site).replace("</", r"<\/") + "</style>"


def _read_styles(path: Path, site: Path) -> str:
    """Return a style sheet, with the images and other sheets that it names put into it."""
    text = _SOURCE_MAP.sub("", path.read_text(encoding="utf-8-sig"))
    text = _URL.sub(lambda found: f'url("{_file_as_url(_locate(found[1], path, site))}")', text)
    return _IMPORT.sub(lambda found: _read_styles(_locate(found[1], path, site), site), text)


def _script_element(code: str, kind: str = "text/javascript") -> str:
    # Even in a string, either of these would change where a browser ends the element.
    inert = re.sub(r"<(?=/script|!--)", r"\\x3C", code, flags=re.IGNORECASE)
    return f'<script type="{kind}">{inert}</script>'
