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
    """``out[c, j]``, the sum over k and n of ``first[j - k, n] * second[k, c, n]``, for j < count.

    Any axes before those are broadcast. A short ``second`` is summed directly, which keeps the
    relative accuracy of tiny entries.
    """
    if second.shape[-3] > DIRECT:
        return _by_transform(first, second, count)
    rows = min(first.shape[-2], count)
    lags, columns, nodes = second.shape[-3:]
    leading = np.broadcast_shapes(first.shape[:-2], second.shape[:-3])
    by_node = first[..., :rows, :].swapaxes(-1, -2)
    out = np.zeros((*leading, columns, max(rows + lags, count)))
    at_once = max(_BLOCK // (math.prod(leading) * columns * rows), 1)
    for start in range(0, lags, at_once):
        block = second[..., start : start + at_once, :, :]
        products = block.reshape(*block.shape[:-3], -1, nodes) @ by_node
        products = products.reshape(*leading, -1, columns, rows)
        for index in range(products.shape[-3]):
            lag = start + index
            out[..., lag : lag + rows] += products[..., index, :, :]
    return out[..., :count]


def _by_transform(first: Array, second: Array, count: int) -> Array:
    size = fft.next_fast_len(max(first.shape[-2] + second.shape[-3] - 1, count), real=True)
    spectrum = fft.rfft(second, size, axis=-3) @ fft.rfft(first, size, axis=-2)[..., None]
    full: Array = fft.irfft(spectrum[..., 0].swapaxes(-1, -2), size)
    return np.maximum(full[..., :count], 0)


def carry(arrivals: Array, ratio: float) -> Array:
    """``out[j] = arrivals[j] + ratio * out[j - 1]`` along the last axis.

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
    """``out[j] = values[j - 1]`` along the last axis, starting with ``first``."""
    out = np.empty_like(values)
    out[..., 0] = first
    out[..., 1:] = values[..., :-1]
    return out


def renewals(gaps: Array, count: int) -> Array:
    """The chance of a renewal at steps 0 … count - 1, where ``gaps[j]`` is that of j + 1 steps."""
    chances = np.zeros(count)
    chances[0] = 1
    if count > _MANY_RENEWALS:
        from scipy.signal import lfilter

        return np.asarray(lfilter([1.0], np.concatenate([[1.0], -gaps[:count]]), chances))
    for step in range(1, count):
        chances[step] = chances[step - 1 :: -1][: gaps.size] @ gaps[:step]
    return chances
