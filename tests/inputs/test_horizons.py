"""A programme's periods, against dates that were counted on a calendar."""

import datetime
import math
from types import SimpleNamespace

import pandas as pd
import pytest

from analysis.core.notices import NoticeError
from analysis.inputs.horizons import ProgrammeOptions

NAMES = ("periods", "start", "crew_hours", "discount_rate", "confidence", "date_order")


def lay_out(horizon="1 y", unit="days", **options):
    given = SimpleNamespace(**dict.fromkeys(NAMES) | options, horizon=horizon)
    return ProgrammeOptions.among(given).lay_out(unit)


@pytest.mark.parametrize(
    ("horizon", "start", "periods", "ends"),
    [
        ("1 y", "2027-01-01", "quarter", (90, 181, 273, 365)),
        ("12 months", "2027-01-01", 4, (90, 181, 273, 365)),
        ("1 y", "2028-01-01", "Quarterly", (91, 182, 274, 366)),
        ("1 y", "2027-02-15", "quarter", (45, 136, 228, 320, 365)),
        ("1 y", "2027-02-15", "4", (89, 181, 273, 365)),
        ("1.5 y", "2027-01-01", "year", (365, 547)),
        ("100 d", "2027-01-01", "month", (31, 59, 90, 100)),
        (100, "2027-01-01", 3, (33, 67, 100)),
        ("3 months", "2027-01-31", 3, (29, 59, 90)),
        ("1 y", "2028-02-29", 1, (366,)),
        ("1 y", pd.Timestamp("2027-01-01 00:30+02:00"), 2, (181, 365)),
        ("1 y", None, 4, (91.3125, 182.625, 273.9375, 365.25)),
        ("1 y", None, "quarter", (91.3125, 182.625, 273.9375, 365.25)),
        (datetime.timedelta(100), None, "quarter", (91.3125, 100)),
    ],
)
@pytest.mark.parametrize(("unit", "in_day"), [("days", 1), ("hours", 24), ("years", 1 / 365.25)])
def test_the_periods_end_where_the_calendar_says(horizon, start, periods, ends, unit, in_day):
    horizon = horizon * in_day if isinstance(horizon, int) else horizon
    laid_out = lay_out(horizon, unit, start=start, periods=periods)
    assert laid_out.ends == pytest.approx([end * in_day for end in ends], rel=1e-12)


def test_a_period_has_its_first_and_its_last_day():
    days = lay_out("6 months", "weeks", start="2028-02-15", periods="quarter").days
    assert [f"{first} {last}" for first, last in days] == [
        "2028-02-15 2028-03-31",
        "2028-04-01 2028-06-30",
        "2028-07-01 2028-08-14",
    ]


@pytest.mark.parametrize("rate", ["5%", "5 % per year", "5%/y"])
def test_a_percentage_discounts_as_accountants_do(rate):
    horizon = lay_out(discount_rate=rate)
    assert math.exp(-horizon.discount_rate * 10 * 365.25) == pytest.approx(1.05**-10)


@pytest.mark.parametrize("rate", ["0.05 /y", 0.05 / 365.25])
def test_any_other_discount_rate_is_continuous(rate):
    horizon = lay_out(discount_rate=rate)
    assert (horizon.discount_rate, horizon.notices) == (pytest.approx(0.05 / 365.25), ())


def test_a_yearly_rate_that_would_be_taken_per_day_is_warned_of():
    assert [notice.code for notice in lay_out(discount_rate=0.05).notices] == ["steep-discount"]
    assert lay_out(unit="years", discount_rate=0.05).notices == ()


@pytest.mark.parametrize(
    ("options", "code", "field"),
    [
        ({"unit": None}, "no-unit", "horizon"),
        ({"unit": None, "horizon": 9, "start": "2027-01-01"}, "no-unit", "start"),
        ({"unit": None, "horizon": 9, "periods": "month"}, "no-unit", "periods"),
        ({"unit": None, "horizon": 9, "discount_rate": "5%"}, "no-unit", "discount_rate"),
        ({"unit": "km"}, "other-unit", "horizon"),
        ({"unit": "km", "horizon": "9 km", "start": "2027-01-01"}, "other-unit", "start"),
        ({"horizon": "12 m"}, "unknown-unit", "horizon"),
        ({"horizon": "-1 y"}, "not-allowed", "horizon"),
        ({"horizon": "1e9 y", "start": "2027-01-01"}, "not-allowed", "horizon"),
        ({"horizon": "100 y", "periods": "month"}, "too-many", "periods"),
        ({"horizon": "3 d", "start": "2027-01-01"}, "not-allowed", "periods"),
        ({"periods": "fortnight"}, "not-allowed", "periods"),
        ({"start": "03/04/2027"}, "not-allowed", "start"),
        ({"start": "9999-12-31"}, "not-allowed", "start"),
        ({"crew_hours": "40 h/week"}, "not-allowed", "crew_hours"),
        ({"discount_rate": "-5%"}, "not-allowed", "discount_rate"),
        ({"confidence": 95}, "not-allowed", "confidence"),
    ],
)
def test_a_bad_option_is_named(options, code, field):
    with pytest.raises(NoticeError) as caught:
        lay_out(**options)
    assert (caught.value.notice.code, caught.value.notice.field) == (code, field)
