"""A Sphinx extension that lets ``_static/downloads.js`` save a file of a book opened from disk.

There a browser ignores a link's request to save, and lets no script read a file. It does run
scripts, so each file gets a copy beside it in the form of a script.
"""

import base64
from pathlib import Path

from sphinx.application import Sphinx

_FOLDERS = ("_downloads", "_sources")


def _write_scripts(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    paths = [
        path for folder in _FOLDERS for path in Path(app.outdir, folder).rglob("*")
    ]
    for path in paths:
        if path.is_file() and not path.name.endswith(".saved.js"):
            content = base64.b64encode(path.read_bytes()).decode()
            script = f'document.currentScript.fileContent = "{content}";\n'
            path.with_name(f"{path.name}.saved.js").write_text(script, encoding="ascii")


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the extension to a build."""
    app.connect("build-finished", _write_scripts)
    return {"parallel_read_safe": True}
