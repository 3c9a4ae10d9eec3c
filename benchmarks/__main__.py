"""Run the benchmarks that are named, or all, and fail if a target is missed."""

import argparse
import sys
from collections.abc import Iterator
from importlib import import_module

from benchmarks import release
from benchmarks.timing import Comparison

GROUPS = (
    "release",
    "models",
    "plants",
    "fitting",
    "groups",
    "logs",
    "safety",
    "scaling",
    "programmes",
    "reports",
    "coverage",
    "log_coverage",
)


def run(name: str, rounds: int | None) -> Iterator[Comparison]:
    if name == "release":
        return release.run(rounds=rounds)
    if name in release.ROWS:
        return release.run([name], rounds)
    return import_module(f"benchmarks.{name}").run()


if __name__ == "__main__":
    known = [*GROUPS, *release.ROWS]
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--rounds", type=int, help="how often each row of release is repeated")
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown name {unknown.pop()}: choose from {', '.join(known)}")
    missed = 0
    for name in options.names or GROUPS:
        for comparison in run(name, options.rounds):
            print(comparison, flush=True)
            missed += not comparison.met
    sys.exit(1 if missed else 0)
