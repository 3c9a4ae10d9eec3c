"""The modules that a release defined public names in, and that are gone.

Programs import from them, and pickles name them. Each stands in with the names that it had.
"""

import sys
from types import ModuleType

_NAMES = {
    "analysis.fitting.decisions": (
        "PolicyUncertainty",
        "Sensitivity",
        "beyond_the_data",
        "near_optimal",
        "policy_uncertainty",
        "sensitivities",
    ),
}


def keep_old_modules() -> None:
    """Call this once the package holds all its public names."""
    for path, names in _NAMES.items():
        parent, _, last = path.rpartition(".")
        module = sys.modules[path] = ModuleType(path)
        for name in names:
            setattr(module, name, getattr(sys.modules["analysis"], name))
        setattr(sys.modules[parent], last, module)
