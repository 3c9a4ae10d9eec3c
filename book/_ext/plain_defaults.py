"""A Sphinx extension that keeps Python's reprs of objects out of the API reference."""

import inspect
from enum import Enum
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.inspect import object_description


def _is_plain(value: object) -> bool:
    """Tell whether a value is a literal that a reader could type."""
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str)


def _tidy_signature(
    app: Sphinx,
    what: str,
    name: str,
    value: Any,
    options: Any,
    signature: Any,
    returns: Any,
) -> tuple[Any, Any]:
    """Write a default that is an object as three dots, and show no attribute's value."""
    # A class does not take this option, yet its attributes obey it.
    options["no-value"] = True
    if not signature or not callable(value):
        return signature, returns
    for parameter in inspect.signature(value).parameters.values():
        default = parameter.default
        if isinstance(default, Enum):
            text = f"{type(default).__name__}.{default.name}"
        elif _is_plain(default):
            continue
        else:
            text = "..."
        shown = f"{parameter.name}={object_description(default)}"
        signature = signature.replace(shown, f"{parameter.name}={text}")
    return signature, returns


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the extension to a build."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", _tidy_signature)
    return {"parallel_read_safe": True}
