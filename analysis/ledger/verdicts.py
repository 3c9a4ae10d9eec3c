"""What a chapter computes, and the verdict on each printed number."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from analysis.fitting.fits import central
from analysis.ledger.published import Published
from analysis.ledger.results import Qualifier, Result, Status

COVERAGE = 0.99
"""The central share of a sampling distribution that counts as consistent.

A chapter tests a dozen figures at once. At 95% a true model would fail one about half the time.
"""
MIN_SAMPLES = 100
"""Fewer cannot show where the central 99% ends."""
_SMALL_GAP = 0.2
"""A difference below this share of the printed value is given in per cent as well."""


class Ledger:
    """A chapter's results. Published values whose ids start as in ``void`` get no verdict."""

    def __init__(
        self, chapter: str, published: Mapping[str, Published], void: tuple[str, ...] = ()
    ) -> None:
        self.chapter = chapter
        self.published = published
        self.results: dict[str, Result] = {}
        self._void = void

    def applies(self, id: str) -> bool:
        """Tell whether the paper prints a value for ``id``, from this run's inputs."""
        return id in self.published and not id.startswith(self._void)

    def select(self, start: str = "", end: str | tuple[str, ...] = "") -> list[Result]:
        """List the results so far whose ids have this ``start``, and this ``end`` or ends."""
        return [r for r in self.results.values() if r.id.startswith(start) and r.id.endswith(end)]

    def record(
        self,
        id: str,
        value: float,
        quantity: str = "",
        *,
        causes: Mapping[str, float] | None = None,
        fitted: Mapping[str, float] | None = None,
        tried: str = "",
        trivial: str = "",
        note: str = "",
    ) -> Result:
        """Record a number, and judge it against the printed one if that applies.

        Parameters
        ----------
        id
            The name of the number in ``results.csv``.
        value
            The number that we compute.
        quantity
            What the number is, in words. One that no paper prints needs this.
        causes
            Each suspected cause of a difference, with the value that it would give.
        fitted
            Each suspected cause that takes a setting from the printed values, with its value.
        tried
            What else was looked at. It is shown if no cause explains the difference.
        trivial
            Why the number could not have failed to match, if that is so.
        note
            What to say of a number that gets no verdict.

        Returns
        -------
        Result
            The number, with its verdict and the evidence.

        Raises
        ------
        ValueError
            If the value is NaN, or it is not a printed number and has no ``quantity``.
        """
        value = float(value)
        if not self.applies(id):
            return self._enter(id, value, Status.NEW, note, quantity)
        printed = self.published[id]
        if printed.matches(value):
            qualifier = Qualifier.TRIVIAL if trivial else None
            return self._enter(id, value, Status.REPRODUCED, trivial, qualifier=qualifier)
        digits = printed.decimals + 1
        notes = [_describe_gap(value, printed.value, digits)]
        for qualifier, trials in ((None, causes), (Qualifier.FITTED, fitted)):
            for cause, outcome in (trials or {}).items():
                sentence = f"{cause[:1].upper()}{cause[1:]} gives {outcome:.{digits}f}."
                if printed.matches(outcome):
                    return self._enter(id, value, Status.EXPLAINED, sentence, qualifier=qualifier)
                notes.append(sentence)
        return self._enter(id, value, Status.DIFFERS, " ".join([*notes, tried]).strip())

    def sampled(self, id: str, samples: ArrayLike, given: str = "") -> Result:
        """Record the median of an estimate over samples drawn from the published model.

        A printed estimate from unpublished data can be no better than consistent with them.
        ``given`` is an assumption under which the samples were drawn or fitted.
        """
        middle = float(np.median(np.asarray(samples)))
        if not self.applies(id) or np.size(samples) < MIN_SAMPLES:
            return self._enter(id, middle, Status.NEW, "Too few samples for a verdict.")
        printed = self.published[id]
        low, high = central(samples, COVERAGE)
        nearest_in_range = min(max(printed.value, low), high)
        status = Status.CONSISTENT if printed.matches(nearest_in_range) else Status.DIFFERS
        note = f"{COVERAGE:.0%} of synthetic samples give {low:.4g} to {high:.4g} {given}".strip()
        return self._enter(id, middle, status, note + ".")

    def unavailable(self, id: str, reason: str) -> Result:
        """Record that a printed number cannot be recomputed."""
        return self._enter(id, None, Status.UNAVAILABLE, reason)

    def claim(self, id: str, wording: str, holds: bool, untested: str = "") -> Result:
        """Record whether a paper's claim holds. ``untested`` says why that proves nothing."""
        qualifier = Qualifier.UNTESTED if untested else None
        quantity = f"1 if this holds: {wording}"
        return self._enter(f"claim.{id}", float(holds), Status.NEW, untested, quantity, qualifier)

    def _enter(
        self,
        id: str,
        value: float | None,
        status: Status,
        note: str = "",
        quantity: str = "",
        qualifier: Qualifier | None = None,
    ) -> Result:
        if value is not None and math.isnan(value):
            raise ValueError(f"the result {id} is not a number")
        source = printed_text = ""
        if id in self.published:
            printed = self.published[id]
            source = printed.source
            quantity = printed.quantity
            if not self.applies(id):
                status = Status.NEW
                note = "The printed value is for other inputs."
            elif status != Status.NEW:
                printed_text = printed.published
        elif not quantity:
            raise ValueError(f"{id} is not among the published values, so it needs a quantity")
        if qualifier:
            note = f"{qualifier} {note}"
        result = Result(
            self.chapter, id, source, quantity, printed_text, value, status, note, qualifier
        )
        self.results[id] = result
        return result


def _describe_gap(ours: float, printed: float, digits: int) -> str:
    gap = abs(ours - printed)
    direction = "higher" if ours > printed else "lower"
    sentence = f"Ours is {direction} by {gap:.{digits}f}"
    if gap < _SMALL_GAP * abs(printed):
        sentence += f" ({100 * abs(gap / printed):.2g}%)"
    return sentence + "."
