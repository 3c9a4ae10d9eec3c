"""Life data for the tests, and a likelihood written the plain way."""

import math

import numpy as np
import openpyxl

import analysis as an

# Nelson, Applied Life Data Analysis (1982), p. 415.
_CHECKS = [0, 186, 606, 902, 1077, 1209, 1377, 1592, 1932, math.inf]
CRACKS = an.LifeData(lower=_CHECKS[:-1], upper=_CHECKS[1:], count=[5, 16, 12, 18, 18, 2, 6, 17, 73])


def times(failures, survivors=()):
    return an.LifeData(
        lower=[*failures, *survivors], upper=[*failures, *[math.inf] * len(survivors)]
    )


def every_kind(lifetime, size, seed):
    """Synthetic records: exact, left-, right- and interval-censored, some late, with counts."""
    rng = np.random.default_rng(seed)
    middle = lifetime.ppf(0.5)
    entry = np.where(rng.random(size) < 0.3, rng.uniform(0, middle / 2, size), 0)
    age = lifetime.isf(lifetime.sf(entry) * rng.random(size))
    width = np.where(rng.random(size) < 0.5, middle * rng.uniform(0.1, 0.6, size), 0)
    lower = np.where(width > 0, entry + (age - entry) // (width + 1e-300) * width, age)
    end = entry + middle * rng.uniform(1, 4, size)
    return an.LifeData(
        lower=np.where(age > end, end, lower),
        upper=np.where(age > end, math.inf, np.minimum(lower + width, end)),
        count=rng.integers(1, 3, size),
        entry=entry,
    )


def plain_log_likelihood(lifetime, data):
    between = lifetime.sf(data.lower) - lifetime.sf(data.upper)
    chance = np.where(data.lower == data.upper, lifetime.pdf(data.lower), between)
    with np.errstate(all="ignore"):
        return float(data.count @ np.log(chance / lifetime.sf(data.entry)))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
