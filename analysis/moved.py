"""The modules that a release defined public names in, and that are gone.

Programs import from them, and pickles name them. Each stands in with the names that it had.
"""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType

_HOMES = {
    "analysis.fitting.decisions": {
        "PolicyUncertainty": "analysis.planning.uncertainty",
        "Sensitivity": "analysis.planning.sensitivity",
        "beyond_the_data": "analysis.planning.uncertainty",
        "near_optimal": "analysis.planning.rounding",
        "policy_uncertainty": "analysis.planning.uncertainty",
        "sensitivities": "analysis.planning.sensitivity",
    },
    "analysis.inputs.lifetime_text": {"parse_lifetime": "analysis.lifetimes.text"},
    "analysis.papers.chapter": {"Chapter": "analysis.chapters.chapter"},
}
"""For each old module, where each of its names is now."""


def keep_old_modules() -> None:
    for path, homes in _HOMES.items():
        parent, _, last = path.rpartition(".")
        module = sys.modules[path] = _stand_in(path, homes)
        setattr(import_module(parent), last, module)


def _stand_in(path: str, homes: Mapping[str, str]) -> ModuleType:
    module = ModuleType(path)
    for name, home in homes.items():
        setattr(module, name, getattr(import_module(home), name))
    return module
