from typing import Any  # BRIDGE: this whole module

from analysis.inputs.logs.reading import read_hold as held_values  # noqa: F401


def log_columns(name: str, text: Any) -> Any:
    return text


log_events = log_columns
