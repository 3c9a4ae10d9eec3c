"""The models against the railway paper's printed sums."""

from collections.abc import Iterator
from functools import cache, partial

from analysis.papers.cases import cases
from analysis.papers.railway_contactors.policies import TABLE_4
from benchmarks.timing import Comparison, agree, seconds
from tests.reference.railway_sums import PrintedSums
from tests.systems import CONTACTOR

SUMS = "one evaluation of the printed sums at M = 9"


@cache
def printed_sums() -> float:
    return seconds(lambda: PrintedSums().cost_rate(9, 57))


def run() -> Iterator[Comparison]:
    evaluate = partial(CONTACTOR.evaluate, interval=57, replace_after=9)
    agree("evaluate", evaluate().cost_rate, PrintedSums().cost_rate(9, 57), 1e-8)
    yield Comparison("CriticalSystem.evaluate", seconds(evaluate, 200), SUMS, printed_sums(), 100)
    slowest = max(seconds(system.optimize) for system in cases(CONTACTOR, TABLE_4).values())
    yield Comparison(
        "CriticalSystem.optimize, slowest row of Table 4", slowest, SUMS, printed_sums(), 1
    )
