"""The options of a log and of its fit, from the text in which a command or a file gives them."""

from analysis.core import checks
from analysis.inputs import parameters as read
from analysis.inputs.life_tables import Columns, named_columns, split_pairs

_number = read.number(checks.finite)


def log_columns(name: str, text: str | None) -> Columns | None:
    return named_columns(name, text, "asset=Tag, event=Result") if text else None


def log_events(name: str, text: str | None) -> dict[str, str] | None:
    if not text:
        return None
    return _once_each(name, split_pairs(name, text, "[^,=]+", "Seized=failure, Greased=ignore"))


def held_values(name: str, text: str | None) -> dict[str, float] | None:
    if not text:
        return None
    pairs = split_pairs(name, text, r"\s*\w+\s*", "missed_defect=0.1, delay_scale=60")
    return {key: _number(key, value) for key, value in _once_each(name, pairs).items()}


def _once_each(name: str, pairs: list[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise ValueError(f"{name} gives {key!r} twice")
    return found
