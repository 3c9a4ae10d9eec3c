"""Immutable results that show well in a notebook."""

from collections.abc import Iterator, Mapping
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
}
"""Fields that a table leaves out at these values, where the option is not in use."""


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
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
        return {k: v for k, v in values.items() if k not in _UNUSED or v != _UNUSED[k]}

    def _repr_html_(self) -> str:
        shown = self._shown()
        errors = shown.pop("stderr", None)
        rows = []
        for name, value in shown.items():
            text = _brief(value)
            if isinstance(errors, Mapping) and name in errors:
                text += f" ± {errors[name]:.2g}"
            rows.append(f'<tr><th scope="row">{name}</th><td>{escape(text)}</td></tr>')
        return f'<table class="record"><tbody>{"".join(rows)}</tbody></table>'


def _brief(value: object) -> str:
    if isinstance(value, tuple):
        more = f", … ({len(value)} in all)" if len(value) > 5 else ""
        return ", ".join(map(_brief, value[:5])) + more
    return f"{value:.6g}" if isinstance(value, float) else str(value)
