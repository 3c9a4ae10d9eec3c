"""BRIDGE: until both readers take ReadOptions and give notices."""

from inspect import signature
from typing import Any

from analysis.core.notices import Notice
from analysis.inputs.options import ReadOptions


def call(reader: Any, path: Any, options: ReadOptions) -> Any:
    taken = signature(reader).parameters
    if "options" in taken:
        return reader(path, options)
    columns: dict[str, Any] = dict(options.columns)
    if "ignore" in columns:
        columns["ignore"] = [name for role, name in options.columns if role == "ignore"]
    given = vars(options) | {"columns": columns or None, "events": dict(options.events) or None}
    return reader(path, **{name: value for name, value in given.items() if name in taken})


def notices(reading: Any) -> list[Notice]:
    if hasattr(reading, "notices"):
        return list(reading.notices)
    return [Notice("warning", text) for text in reading.warnings]
