"""The glossary of a report: those of the book's terms that the report uses."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

_BLOCK = re.compile(r"^```\{glossary\}\n(.*?)^```", re.DOTALL | re.MULTILINE)
_LINK = re.compile(r"\{term\}`(?:[^`<]*<)?([^`<>]+)>?`")
_MARKUP = re.compile(r"<(script|style)\b.*?</\1>|</?[a-z][^<>]*>|\$[^$]*\$", re.DOTALL)
"""HTML's tags and scripts, and maths, whose letters are no terms."""
_TEXT_TYPES = ("text/markdown", "text/html")


@dataclass(frozen=True)
class _Entry:
    names: list[str]
    source: str


def shorten_glossary(glossary: Path, notebooks: Iterable[Path]) -> None:
    """Rewrite the ``glossary`` with only the terms that some executed notebooks use."""
    shown = "\n".join(text for path in notebooks for text in _list_shown_texts(path))
    kept = select_terms(glossary.read_text(encoding="utf-8"), shown)
    glossary.write_text(kept, encoding="utf-8")


def select_terms(glossary: str, shown: str) -> str:
    """Return a glossary of the terms that ``shown`` uses, and those that their definitions link."""
    entries = list(_read_entries(glossary))
    words = " ".join(_MARKUP.sub(" ", shown).split())
    wanted = _list_links(shown)
    wanted |= {name.lower() for entry in entries for name in entry.names if _occurs(name, words)}
    while True:
        kept = [entry for entry in entries if wanted.intersection(map(str.lower, entry.names))]
        linked = {name for entry in kept for name in _list_links(entry.source)}
        if linked <= wanted:
            break
        wanted |= linked
    definitions = "\n\n".join(entry.source for entry in kept)
    return f"# Glossary\n\n```{{glossary}}\n{definitions}\n```\n"


def _read_entries(glossary: str) -> Iterator[_Entry]:
    for block in _BLOCK.findall(glossary):
        for source in re.split(r"\n\n+(?=\S)", block.strip()):
            yield _Entry([line for line in source.splitlines() if line[:1].strip()], source)


def _list_links(text: str) -> set[str]:
    return {" ".join(name.lower().split()) for name in _LINK.findall(text)}


def _occurs(name: str, text: str) -> bool:
    """Return whether a text has a term or its plural. Capitals matter in one such as T or SIL."""
    if name.isupper():
        return bool(re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text))
    spellings = r"[-– ]?".join(map(re.escape, re.split("[-– ]", name)))
    return bool(re.search(rf"\b{spellings}s?\b", text, re.IGNORECASE))


def _list_shown_texts(notebook: Path) -> Iterator[str]:
    """Yield a notebook's prose, both written and computed, and its tables."""
    for cell in json.loads(notebook.read_bytes())["cells"]:
        if cell["cell_type"] == "markdown":
            yield "".join(cell["source"])
        for output in cell.get("outputs", ()):
            for kind, content in output.get("data", {}).items():
                if kind.endswith(_TEXT_TYPES):  # a glued text's type has a prefix
                    yield "".join(content)
