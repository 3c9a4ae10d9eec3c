"""Sections 2 and 3 of Berrade, Scarf, Cavalcante and Dwight (2013), term by term.

Slow on purpose: scalar functions under SciPy's adaptive quadrature, and nothing from the package.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.integrate import dblquad, quad


@dataclass(frozen=True)
class Law:
    pdf: Callable[[float], float]
    sf: Callable[[float], float]


def weibulls(*parts):
    """A mixture of (share, scale, shape)."""
    return Law(
        lambda t: sum(
            p * k / s * (t / s) ** (k - 1) * math.exp(-((t / s) ** k)) for p, s, k in parts
        ),
        lambda t: sum(p * math.exp(-((t / s) ** k)) for p, s, k in parts),
    )


def exponential(mean):
    return Law(lambda t: math.exp(-t / mean) / mean, lambda t: math.exp(-t / mean))


CONTACTOR_DEFECT = weibulls((0.13, 150, 5.5), (0.87, 600, 2.5))


@dataclass(frozen=True)
class PrintedSums:
    defect: Law = CONTACTOR_DEFECT
    delay: Law = exponential(40)  # noqa: RUF009
    alpha: float = 0.2
    beta: float = 0.2

    def lasts(self, start, end, until):
        """The chance of a defect in (start, end) with no failure by ``until``."""
        return quad(lambda x: self.delay.sf(until - x) * self.defect.pdf(x), start, end)[0]

    def _fails(self, i, j, T, weight):
        """The mean of ``weight(age)`` over defects in interval i that fail in interval j + 1."""
        return dblquad(
            lambda d, x: weight(x + d) * self.delay.pdf(d) * self.defect.pdf(x),
            (i - 1) * T,
            i * T,
            lambda x: max(j * T - x, 0),
            lambda x: (j + 1) * T - x,
        )[0]

    def measures(self, M, T):
        """E(τ), E(K), E(K*) and P(c_p)."""
        q, beta, sf = 1 - self.alpha, self.beta, self.defect.sf
        length = inspections = planned = 0.0
        to_the_end = q ** (M - 1) * sf(M * T)
        for i in range(1, M + 1):
            reach, span = q ** (i - 1), ((i - 1) * T, i * T)
            for j in range(i - 1, M):
                missed = reach * beta ** (j - i + 1)
                length += missed * self._fails(i, j, T, lambda age: age)
                inspections += j * missed * self._fails(i, j, T, lambda age: 1)
            for j in range(i, M):
                found = reach * beta ** (j - i) * (1 - beta) * self.lasts(*span, j * T)
                if j == i:
                    found += reach * self.alpha * sf(i * T)
                length += j * T * found
                inspections += j * found
                planned += found
            to_the_end += reach * beta ** (M - i) * self.lasts(*span, M * T)
        return (
            length + M * T * to_the_end,
            inspections + M * to_the_end,
            inspections + (M - 1) * to_the_end,
            planned + to_the_end,
        )

    def cost_rate(self, M, T, c0=0.1, cp=1, cf=5):
        length, inspections, _, planned = self.measures(M, T)
        return (c0 * inspections + cp * planned + cf * (1 - planned)) / length

    def reliability(self, t, T):
        """The recursion for r_MT, which holds up to MT."""
        q, beta, s = 1 - self.alpha, self.beta, int(t // T) + 1
        total = q ** (s - 1) * (self.lasts((s - 1) * T, t, t) + self.defect.sf(t))
        for j in range(1, s):
            reach, span = q ** (j - 1), ((j - 1) * T, j * T)
            for i in range(1, s - j + 1):
                at = (i + j - 1) * T
                found = (1 - beta) * beta ** (i - 1) * self.lasts(*span, at)
                total += reach * found * self.reliability(t - at, T)
            total += reach * beta ** (s - j) * self.lasts(*span, t)
            total += reach * self.alpha * self.defect.sf(j * T) * self.reliability(t - j * T, T)
        return total
