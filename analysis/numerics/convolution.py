"""Convolutions and recurrences over equally spaced steps."""

import math

import numpy as np
from scipy import fft

from analysis.core.types import Array

DIRECT = 48
"""Up to this many lags, summing them one by one is quicker than a transform."""
_BLOCK = 500_000
"""The most products to hold at once, so that they stay near the processor's cache."""
_MANY_RENEWALS = 20_000
"""From here on, SciPy's filter repays the half second that it takes to import."""


def convolve(first: Array, second: Array, count: int) -> Array:
    """Return ``out[c, j]``, the sum over k and n of ``first[j - k, n] * second[k, c, n]``.

    The index j runs up to ``count``. Any axes before those of ``first`` are kept. A short
    ``second`` is summed directly, which keeps the relative accuracy of tiny entries.
    """
    if second.shape[-3] > DIRECT:
        return _by_transform(first, second, count)
    *leading, rows, nodes = first[..., :count, :].shape
    lags, columns = second.shape[-3:-1]
    by_node = first[..., :count, :].swapaxes(-1, -2)
    out = np.zeros((*leading, columns, max(rows + lags, count)))
    at_once = max(_BLOCK // (math.prod(leading) * columns * rows), 1)
    for start in range(0, lags, at_once):
        block = second[..., start : start + at_once, :, :].swapaxes(-2, -3)
        size = block.shape[-2]
        products = np.zeros((*leading, columns * size, rows + size))
        np.matmul(block.reshape(*block.shape[:-3], -1, nodes), by_node, out=products[..., :rows])
        # When the products are read in rows that are one shorter, each is shifted by its lag.
        width = rows + size - 1
        flat = products.reshape(*leading, columns, -1)[..., : size * width]
        shifted = flat.reshape(*leading, columns, size, width)
        out[..., start : start + width] += np.ones(size) @ shifted
    return out[..., :count]


def _by_transform(first: Array, second: Array, count: int) -> Array:
    size = fft.next_fast_len(max(first.shape[-2] + second.shape[-3] - 1, count), real=True)
    spectrum = fft.rfft(second, size, axis=-3) @ fft.rfft(first, size, axis=-2)[..., None]
    full: Array = fft.irfft(spectrum[..., 0].swapaxes(-1, -2), size)
    return np.maximum(full[..., :count], 0)


def carry(arrivals: Array, ratio: float) -> Array:
    """Return ``out[j] = arrivals[j] + ratio * out[j - 1]`` along the last axis.

    It takes a logarithmic number of array steps.
    """
    out = arrivals.copy()
    shift = 1
    while ratio > 0 and shift < out.shape[-1]:
        out[..., shift:] += ratio * out[..., :-shift]
        ratio *= ratio
        shift *= 2
    return out


def previous(values: Array, first: float = 0.0) -> Array:
    """Return ``out[j] = values[j - 1]`` along the last axis, starting with ``first``."""
    out = np.empty_like(values)
    out[..., 0] = first
    out[..., 1:] = values[..., :-1]
    return out


def renewals(gaps: Array, count: int) -> Array:
    """Return the chance of a renewal at each of ``count`` steps from 0.

    ``gaps[j]`` is the chance of j + 1 steps from one renewal to the next.
    """
    chances = np.zeros(count)
    chances[0] = 1
    if count > _MANY_RENEWALS:
        from scipy.signal import lfilter

        return np.asarray(lfilter([1.0], np.concatenate([[1.0], -gaps[:count]]), chances))
    for step in range(1, count):
        chances[step] = chances[step - 1 :: -1][: gaps.size] @ gaps[:step]
    return chances
