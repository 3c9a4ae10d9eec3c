"""``python -m benchmarks [GROUP]…`` runs the named groups, or all."""

import sys
from importlib import import_module

GROUPS = (
    "models",
    "plants",
    "fitting",
    "logs",
    "safety",
    "scaling",
    "book",
    "coverage",
    "log_coverage",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"unknown group {unknown.pop()}: choose from {', '.join(GROUPS)}")
    missed = 0
    for group in sys.argv[1:] or GROUPS:
        for comparison in import_module(f"benchmarks.{group}").run():
            print(comparison, flush=True)
            missed += not comparison.met
    sys.exit(1 if missed else 0)
