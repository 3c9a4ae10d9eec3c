"""Immutable results that show well in a notebook."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from html import escape
from typing import TypeVar

V = TypeVar("V")
_UNUSED = {
    "confirmations": 0,
    "positives": 1,
    "consecutive": False,
    "postponement": 0,
    "lost_life": 0,
    "partial_tests": 0,
    "staggered": False,
    "overhaul": math.inf,
}
"""Fields that a table leaves out at these values, where the option is not in use."""
_MOST_LISTED = 5


def in_use(values: Mapping[str, V]) -> dict[str, V]:
    """Return the values, less those of options that are not in use."""
    return {
        name: value
        for name, value in values.items()
        if name not in _UNUSED or value != _UNUSED[name]
    }


class FrozenMap(Mapping[str, V]):
    """A read-only mapping that, unlike ``MappingProxyType``, can be pickled and hashed."""

    def __init__(self, items: Mapping[str, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, kw_only=True)
class Record:
    """A result. In a notebook it is a table of its fields, with standard errors if it has any."""

    def _shown(self) -> dict[str, object]:
        return in_use({each.name: getattr(self, each.name) for each in fields(self) if each.repr})

    def _repr_html_(self) -> str:
        shown = self._shown()
        errors = shown.pop("stderr", None)
        cells = {name: _as_html(value) for name, value in shown.items()}
        if isinstance(errors, Mapping):
            for name in cells.keys() & errors.keys():
                cells[name] += f" ± {errors[name]:.2g}"
        return _two_columns(cells)


def html_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table for a notebook. The first cell of each row names the row."""
    head = "".join(f'<th scope="col">{escape(heading)}</th>' for heading in headings)
    lines = []
    for name, *values in rows:
        cells = "".join(f"<td>{_as_html(value)}</td>" for value in values)
        lines.append(f'<tr><th scope="row">{escape(str(name))}</th>{cells}</tr>')
    body = "".join(lines)
    return f'<table class="record"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def _two_columns(cells: Mapping[str, str]) -> str:
    rows = "".join(
        f'<tr><th scope="row">{escape(name)}</th><td>{cell}</td></tr>'
        for name, cell in cells.items()
    )
    return f'<table class="record"><tbody>{rows}</tbody></table>'


def _as_html(value: object) -> str:
    if isinstance(value, Record):
        return value._repr_html_()
    if isinstance(value, Mapping):
        return _two_columns({str(name): _as_html(each) for name, each in value.items()})
    return escape(brief_text(value))


def brief_text(value: object) -> str:
    """Return a value as a table shows it: a number to six digits, or the start of a long list."""
    if isinstance(value, tuple):
        start = ", ".join(map(brief_text, value[:_MOST_LISTED]))
        return f"{start}, … ({len(value)} in all)" if len(value) > _MOST_LISTED else start
    if value is None:
        return "—"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
