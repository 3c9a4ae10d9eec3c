"""``run.json``: what a run was made from."""

import hashlib
import json
import subprocess
from collections.abc import Mapping
from importlib import metadata

from analysis.core.sources import BUNDLED, ROOT, versions
from analysis.publishing.requests import Run

FORMAT_VERSION = 1


def describe_run(runs: list[Run], inputs: Mapping[str, bytes]) -> dict[str, object]:
    return {
        "format_version": FORMAT_VERSION,
        "parameters": {run.page: run.parameters for run in runs},
        "given": {run.page: list(run.given) for run in runs},
        "versions": versions(),
        "commit": _commit(),
        "inputs": {name: hashlib.sha256(content).hexdigest() for name, content in inputs.items()},
    }


def _commit() -> str | None:
    """The commit, with ``-dirty`` after it if files have changed since; None if unknown."""
    if BUNDLED:
        origin = metadata.distribution("inspection-book").read_text("direct_url.json")
        if not origin:
            return None
        commit: str | None = json.loads(origin).get("vcs_info", {}).get("commit_id")
        return commit
    if not (ROOT / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        described = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    except OSError:
        return None
    return described if described else None
