"""The cheapest combination of the groups' listed policies that meets a target."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

from analysis.models.base import pick_least
from analysis.models.results import Policy
from analysis.models.safety.results import VotedResult
from analysis.solvers.pfd.means import Series
from analysis.solvers.pfd.selection import Option, cheapest_within

ByGroup = dict[str, Policy]
Options = dict[str, list[VotedResult]]


def cheapest_combination(
    options: Options, limit: float, series: Callable[[ByGroup, float], Series]
) -> ByGroup | None:
    """Choose one option for each group, at the least cost with a PFD of at most ``limit``.

    ``series`` gives the PFD of some groups under their policies, until a given time. The answer is
    None if no combination keeps to the limit.
    """

    @cache
    def option(name: str, result: VotedResult, span: float) -> Option:
        alone = series({name: result.policy}, span)
        mean = result.pfd if result.overhaul == span else alone.mean()
        return Option(result.cost_rate, 1 / result.interval, mean, math.sqrt(alone.mean(power=2)))

    def policies(some: Options, places: Sequence[int]) -> ByGroup:
        return {name: some[name][place].policy for name, place in zip(some, places, strict=True)}

    def exact(some: Options, span: float, places: Sequence[int]) -> float:
        return series(policies(some, places), span).mean()

    found = []
    for span, some in _by_longest_overhaul(options):
        tables = [[option(name, result, span) for result in some[name]] for name in some]
        places = cheapest_within(tables, limit, partial(exact, some, span))
        if places is not None:
            chosen = [table[place] for table, place in zip(tables, places, strict=True)]
            cost = math.fsum(each.cost for each in chosen)
            frequency = math.fsum(each.frequency for each in chosen)
            found.append(((cost, frequency, exact(some, span, places)), policies(some, places)))
    return pick_least(found, lambda each: each[0])[1] if found else None


def _by_longest_overhaul(options: Options) -> Iterator[tuple[float, Options]]:
    """Yield the combinations, in sets that share the time over which their mean is taken.

    In each set, one group is the first to have that longest overhaul.
    """
    for span in sorted({result.overhaul for results in options.values() for result in results}):
        rest = {name: [r for r in each if r.overhaul <= span] for name, each in options.items()}
        for name, results in list(rest.items()):
            some = rest | {name: [result for result in results if result.overhaul == span]}
            if all(some.values()):
                yield span, some
            rest[name] = [result for result in results if result.overhaul < span]
