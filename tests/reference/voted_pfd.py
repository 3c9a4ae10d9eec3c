"""The PFD of a voted group from lists of its tests, by enumeration and SciPy's quadrature."""

import math
from itertools import pairwise, product

from scipy.integrate import quad


class SlowGroup:
    def __init__(self, group, interval, overhaul, partial_tests=0, staggered=False):
        self.group, self.overhaul = group, overhaul
        steps = partial_tests + 1
        self.proofs, self.partials = [], []
        for channel in range(1, group.channels + 1):
            first = interval * (channel / group.channels if staggered else 1)
            numbers = range(-steps, steps * math.ceil(overhaul / interval))
            tests = [(n, first + n * interval / steps) for n in numbers]
            tests = [(n, start) for n, start in tests if 1e-9 < start < overhaul]
            self.proofs.append([start for n, start in tests if n % steps == 0])
            self.partials.append([start for n, start in tests if n % steps])

    def hazard(self, t):
        return -math.log1p(-self.group.lifetime.cdf(t))

    def cleared(self, t):
        """For each kind of failure, its share, and the age to which each channel is clear of it."""
        g = self.group

        def latest(tests, delay):
            return max([0, *(start for start in tests if start + delay < t)])

        proof = [latest(tests, g.bypass_time + g.repair_time) for tests in self.proofs]
        partial = [latest(tests, g.repair_time) for tests in self.partials]
        return [
            (g.partial_coverage, list(map(max, proof, partial))),
            (g.coverage - g.partial_coverage, proof),
            (1 - g.coverage, [0] * g.channels),
        ]

    def at(self, t):
        g, kinds = self.group, self.cleared(t)
        lasts = g.repair_time if g.detected_repair_time is None else g.detected_repair_time
        detected = g.detected_rate * lasts
        fails = []
        for i in range(g.channels):
            mean = sum(share * (self.hazard(t) - self.hazard(u[i])) for share, u in kinds)
            mean = (1 - g.common_cause) * mean + (1 - g.detected_common_cause) * detected
            is_bypassed = any(start < t <= start + g.bypass_time for start in self.proofs[i])
            fails.append(1 if is_bypassed else -math.expm1(-mean))

        # For each common stream: when its latest failure came, and so which channels still hold it.
        everyone = set(range(g.channels))
        shared = g.detected_common_cause * detected
        streams = [[(math.exp(-shared), set()), (-math.expm1(-shared), everyone)]]
        for share, ages in kinds:
            ages = [max(ages)] * g.channels if g.repair_all else ages
            rate, edges = g.common_cause * share, sorted({*ages, t})
            cases = [(math.exp(-rate * (self.hazard(t) - self.hazard(edges[0]))), set())]
            for early, late in pairwise(edges):
                chance = -math.expm1(-rate * (self.hazard(late) - self.hazard(early)))
                chance *= math.exp(-rate * (self.hazard(t) - self.hazard(late)))
                cases.append((chance, {i for i in everyone if ages[i] <= early}))
            streams.append(cases)

        total = 0
        for cases in product(*streams):
            struck = set().union(*(channels for _, channels in cases))
            weight = math.prod(chance for chance, _ in cases)
            for state in product((0, 1), repeat=g.channels):
                if sum(works for i, works in enumerate(state) if i not in struck) < g.needed:
                    chances = (1 - q if works else q for q, works in zip(fails, state, strict=True))
                    total += weight * math.prod(chances)
        return total

    def mean(self):
        g = self.group
        delays = (0, g.bypass_time, g.repair_time, g.bypass_time + g.repair_time)
        starts = [start for tests in self.proofs + self.partials for start in tests]
        jumps = {min(start + delay, self.overhaul) for start in starts for delay in delays}
        pieces = pairwise(sorted({0, self.overhaul, *jumps}))
        total = sum(quad(self.at, *piece, epsabs=0, epsrel=1e-10)[0] for piece in pieces)
        return total / self.overhaul
