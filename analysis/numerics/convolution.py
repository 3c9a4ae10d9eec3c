"""Convolutions and recurrences over equally spaced steps."""

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import fft

from analysis.core.types import Array

DIRECT = 48


def convolve(first: Array, second: Array, count: int) -> Array:
    """``out[l, j, c]``, the sum over k and n of ``first[l, j - k, n] * second[k, c, n]``.

    A short ``second`` is summed directly, which keeps the relative accuracy of tiny entries.
    """
    layers, rows, nodes = first.shape
    lags, columns, _ = second.shape
    if lags > DIRECT:
        size = fft.next_fast_len(max(rows + lags - 1, count), real=True)
        spectra = fft.rfft(first, size, axis=1).transpose(1, 0, 2)
        product = spectra @ fft.rfft(second, size, axis=0).transpose(0, 2, 1)
        full: Array = fft.irfft(product, size, axis=0)
        return np.maximum(full[:count].transpose(1, 0, 2), 0)
    pairs = np.zeros((layers, lags * columns, lags - 1 + max(rows, count)))
    pairs[..., lags - 1 : lags - 1 + rows] = second.reshape(-1, nodes) @ first.transpose(0, 2, 1)
    layer, row, item = pairs.strides
    diagonals = as_strided(
        pairs[..., lags - 1 :],
        shape=(lags, layers, columns, count),
        strides=(columns * row - item, layer, row, item),
    )
    total: Array = diagonals.sum(axis=0).transpose(0, 2, 1)
    return total


def carry(arrivals: Array, ratio: float) -> Array:
    """``out[j] = arrivals[j] + ratio * out[j - 1]``, in a logarithmic number of array steps."""
    out, shift = arrivals.copy(), 1
    while ratio > 0 and shift < out.size:
        out[shift:] += ratio * out[:-shift]
        ratio, shift = ratio * ratio, 2 * shift
    return out


def renewals(gaps: Array, count: int) -> Array:
    """The chance of a renewal at steps 0 … count - 1, where ``gaps[j]`` is that of j + 1 steps."""
    chances = np.zeros(count)
    chances[0] = 1
    if count > 20_000:
        from scipy.signal import lfilter  # this takes half a second

        return np.asarray(lfilter([1.0], np.concatenate([[1.0], -gaps[:count]]), chances))
    for step in range(1, count):
        chances[step] = chances[step - 1 :: -1][: gaps.size] @ gaps[:step]
    return chances
