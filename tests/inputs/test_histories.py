"""Tables with several rows for one asset, two possible ages, or no ages. All are synthetic."""

import math
from pathlib import Path

import numpy as np
import pytest

import analysis as an
from analysis.core.notices import NoticeError
from analysis.inputs.life_tables import read_life_table
from analysis.inputs.options import ReadOptions

INF = math.inf
FILES = Path(__file__).with_name("histories")


def notices_on(path, options):
    try:
        return read_life_table(path, options).notices
    except NoticeError as error:
        return error.notices


@pytest.fixture
def write(tmp_path):
    def to_file(headings, rows):
        lines = rows.split() if isinstance(rows, str) else [",".join(map(str, r)) for r in rows]
        (tmp_path / "f.csv").write_text("\n".join([headings, *lines]), encoding="utf-8")
        return tmp_path / "f.csv"

    return to_file


def bounds(data):
    return sorted(zip(data.lower.tolist(), data.upper.tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "code", "column", "scale", "shape"),
    [  # the fits are from an independent likelihood
        ("seal-meter", "may-be-history", "id", 381.245, 2.19833),
        ("valve-history", "may-be-history", "Tag", 46.6934, 2.2396),
        ("belt-two-ages", "may-be-age", "Survival", 865.406, 1.82352),
    ],
)
def test_the_first_fix_gives_the_right_fit(name, code, column, scale, shape):
    path = FILES / f"{name}.csv"
    [notice] = notices_on(path, ReadOptions())
    assert (notice.code, notice.column) == (code, column)
    reading = read_life_table(path, ReadOptions().fixed(notice.fixes[0]))
    assert not reading.notices
    assert dict(an.fit(reading.data).params) == pytest.approx(
        {"scale": scale, "shape": shape}, rel=1e-5
    )
    assert not notices_on(path, ReadOptions().fixed(notice.fixes[-1]))


@pytest.mark.parametrize(
    ("headings", "codes"),
    [
        ("Age,Durability", ["may-be-age"]),
        ("Cure time,Laufleistung", ["may-be-age"]),
        ("Age (years),Kesto", ["may-be-age"]),
        ("Service life (years),Kesto", []),
        ("Hours,Vibration", []),
        ("Age,TOTALCOST", []),
    ],
)
def test_a_second_column_may_be_the_age(write, headings, codes):
    path = write(f"{headings},Status", "12,963,S 3,240,F 21,530,F 30,829,F 6,891,S 19,560,S")
    assert [notice.code for notice in notices_on(path, ReadOptions())] == codes


def test_calendar_years_are_not_ages(write):
    [notice] = notices_on(FILES / "culverts.csv", ReadOptions())
    assert (notice.code, notice.column) == ("dates-not-ages", "year_built")
    [notice] = notices_on(FILES / "culverts.csv", ReadOptions().fixed(notice.fixes[0]))
    assert ("failed", "year_reconstructed") in [(fix.value, fix.key) for fix in notice.fixes]
    [notice] = notices_on(write("Baujahr,Status", "1971,F 1984,S 1990,F"), ReadOptions())
    assert notice.code == "may-be-years"
    assert not notices_on(write("Hours,Status", "1971,F 1984,S 1990,F"), ReadOptions())
    [notice] = notices_on(write("time", "1971 1984 1990"), ReadOptions())
    assert notice.code == "may-be-years"
    path = write("From,To,Status", "1971,1990,F 1984,2024,S")
    assert bounds(an.read_life_data(path, date_unit="years")) == [(19, 19), (40, INF)]


def test_dates_are_no_status(write):
    roles = "installed=LAID, failed=INCIDENT_DATE"
    [notice] = notices_on(FILES / "main-breaks.csv", ReadOptions.of(columns=roles))
    assert (notice.code, notice.column) == ("unknown-status", "STATUS")
    options = ReadOptions.of(columns=roles).fixed(notice.fixes[0])
    data = read_life_table(FILES / "main-breaks.csv", options).data
    assert an.fit(data).params["scale"] == pytest.approx(13658.0, rel=1e-5)
    with pytest.raises(NoticeError) as caught:
        an.read_life_data(write("Hours,Status date", "5,2020-01-01 9,2020-03-01"))
    assert caught.value.notice.code == "dates-not-status"


@pytest.mark.parametrize(
    ("rows", "events", "expected"),
    [
        ("A,30,F A,80,F A,90,S B,70,S", "", [(10, INF), (30, 30), (50, 50), (70, INF)]),
        ("A,90,S B,70,S A,80,F A,30,F", "", [(10, INF), (30, 30), (50, 50), (70, INF)]),
        ("A,30,F ,80,F ,80,S b,5,F B,9,S", "", [(4, INF), (5, 5), (30, 30), (50, 50)]),
        ("A,1,OK A,2,F B,1,F C,1,OK C,2,OK", "", [(0, 1), (1, 2), (2, INF)]),
        ("A,1,OK A,2,F A,3,F B,1,OK B,2,OK", "", [(1, 2), (2, INF)]),
        ("A,1,OK A,2,F A,3,OK A,5,F A,6,OK", "", [(1, 2), (1, 3), (1, INF)]),
        ("A,1,OK A,2,OK A,3,F A,1,OK A,2,F A,1,OK", "", [(1, 2), (1, INF), (2, 3)]),
        ("A,30,F A,50,Planned A,95,F", "", [(20, INF), (30, 30), (45, 45)]),
        ("A,30,1 A,50,0 A,95,1", "0=replaced", [(20, INF), (30, 30), (45, 45)]),
        ("A,90,S A,30,Planned A,30,F", "", [(30, 30), (60, INF)]),
        ("A,500,New A,530,New A,530,F A,590,S", "New=installed", [(30, 30), (60, INF)]),
        ("A,50,New A,51,OK A,52,F A,53,F", "New=installed", [(1, 2)]),
        ("A,30,F B,50,S C,95,F", "", [(30, 30), (50, INF), (95, 95)]),
    ],
)
def test_an_assets_rows_make_its_lives(write, rows, events, expected):
    options = ReadOptions.of(columns="asset=Tag", events=events)
    reading = read_life_table(write("Tag,Hours,Status", rows), options)
    assert (bounds(reading.data), reading.notices) == (expected, ())


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("A,30,1 A,50,0 A,95,1", "may-be-replaced"),
        ("A,1,OK A,2,F A,3,OK A,4,F A,5,OK A,6,F A,1,OK", "ages-out-of-order"),
        ("A,30,F A,20,F A,95,F", "ages-out-of-order"),
        ("A,30,F A,40,F A,95,S A,95,S", "ages-out-of-order"),
    ],
)
def test_a_history_that_reads_two_ways_is_warned_of(write, rows, code):
    notices = notices_on(write("Tag,Hours,Status", rows), ReadOptions.of(columns="asset=Tag"))
    assert notices[0].code == code


def test_a_history_by_dates_and_one_with_an_entry(write):
    rows = "A,2020-01-01,2020-01-11 A,2020-01-01,2020-01-31 A,2021-01-01,2021-01-06"
    data = an.read_life_data(write("Pipe,Installed,Failed", rows), columns={"asset": "Pipe"})
    assert bounds(data) == [(5, 5), (10, 10), (20, 20)]
    path = write("Tag,Entry,Hours,Status", "A,10,30,F A,30,45,S A,45,80,F")
    options = {"columns": {"asset": "Tag"}, "events": {"S": "survived"}}
    assert an.read_life_data(path, **options) == an.LifeData(
        lower=[30, 50], upper=[30, 50], entry=[10, 0]
    )


def meter_rows(rng, assets=12):
    for asset in range(assets):
        end, readings = rng.integers(900, 1600), np.cumsum(400 * rng.weibull(2.5, 20)).round()
        yield from ((asset, reading, "F") for reading in readings[readings < end])
        yield asset, end, "S"


def inspection_rows(rng):
    for asset in range(12):
        life, end = 400 * rng.weibull(2.5), rng.integers(300, 800)
        ages = [age for age in range(100, end, 100) if age < life + 100]
        yield from ((asset, age, "F" if age > life else "OK") for age in ages)


@pytest.mark.parametrize("heading", ["Pump no", "Aggregat", "設備", "Position"])
@pytest.mark.parametrize("by_age", [False, True])
@pytest.mark.parametrize("make", [meter_rows, inspection_rows])
def test_a_history_is_seen_under_any_heading(write, heading, by_age, make):
    rows = sorted(make(np.random.default_rng(0)), key=lambda row: row[1] if by_age else 0)
    [notice] = notices_on(write(f"{heading},Hours,Status", rows), ReadOptions())
    assert (notice.code, notice.column) == ("may-be-history", heading)


def test_first_lives_are_left_out_if_the_meters_start_late(write):
    rows = list(meter_rows(np.random.default_rng(0)))
    late = [(asset, 9000 + reading, status) for asset, reading, status in rows]
    options = ReadOptions.of(columns="asset=Tag")
    whole = read_life_table(write("Tag,Hours,Status", rows), options)
    reading = read_life_table(write("Tag,Hours,Status", late), options)
    assert (whole.notices, [n.code for n in reading.notices]) == ((), ["meter-starts-late"])
    firsts = {asset: (age, age) for asset, age, _ in reversed(rows)}
    assert sorted([*bounds(reading.data), *firsts.values()]) == bounds(whole.data)

    path = write("Tag,Hours,Status", [(asset, 9000, "Installed") for asset in firsts] + late)
    options = ReadOptions()
    for code in ("unknown-status", "no-asset"):
        notice = notices_on(path, options)[0]
        assert notice.code == code
        options = options.fixed(notice.fixes[0])
    assert bounds(read_life_table(path, options).data) == bounds(whole.data)


def test_a_late_meter_of_failures_alone_is_seen(write):
    rng = np.random.default_rng(0)
    starts = rng.integers(6000, 18000, 12)
    readings = starts[:, None] + np.cumsum(1000 * rng.weibull(2.5, (12, 5)), axis=1).round()
    rows = [(f"D{asset}", age) for asset, ages in enumerate(readings) for age in ages]
    [notice] = notices_on(write("Dozer,Hours", rows), ReadOptions())
    assert (notice.code, notice.column) == ("may-be-history", "Dozer")


@pytest.mark.parametrize(
    ("headings", "rows", "codes"),
    [
        ("Cumulative hours", "610 1150 1900 2480 3300 3850 4560", ["may-be-history"]),
        ("Cumulative hours", "610 620 900 1480 1500 1850 3560", []),
        ("Hours,Wall (mm)", "10,9.8 20,9.5 30,9.4 40,9.1 50,8.7 60,8.6", ["readings"]),
        ("Hours,Load (kN)", "10,9.8 14,9.5 30,9.4 41,9.1 77,8.7 90,8.6", []),
    ],
)
def test_the_rows_may_follow_one_asset_that_no_column_names(write, headings, rows, codes):
    path = write(headings, rows)
    notices = notices_on(path, ReadOptions())
    assert [notice.code for notice in notices] == codes
    assert not any(notices_on(path, ReadOptions().fixed(n.fixes[0])) for n in notices)


def test_two_columns_may_name_the_asset_together(write):
    rows = list(meter_rows(np.random.default_rng(0)))
    split = [(f"M{asset // 2}", "LR"[asset % 2], *rest) for asset, *rest in rows]
    path = write("Machine,Side,Hours,Status", split)
    [notice] = notices_on(path, ReadOptions())
    options = ReadOptions().fixed(notice.fixes[0]).fixed(notice.fixes[1])
    joined = read_life_table(path, options).data
    alone = an.read_life_data(write("Tag,Hours,Status", rows), columns={"asset": "Tag"})
    assert bounds(joined) == bounds(alone)


@pytest.mark.parametrize("columns", ["", "asset=Rohr"])
def test_readings_with_no_status_are_no_failures(write, columns):
    rows = [(pipe, age, 9.5 - age / (40 + pipe)) for pipe in range(5) for age in (12, 24, 36, 48)]
    [notice] = notices_on(write("Rohr,Months,Wall (mm)", rows), ReadOptions.of(columns=columns))
    assert (notice.code, notice.column) == ("readings", "Rohr")


@pytest.mark.parametrize("heading", ["Lot", "Site", "Rig no", "Batch ID", "Партия А"])
@pytest.mark.parametrize("end", [INF, 500])
def test_a_repeating_lot_is_no_history(write, heading, end):
    rng = np.random.default_rng(1)
    for key in (lambda row: row[:2], lambda row: row[1], lambda row: 0):
        lives = [(f"L{n % 6}", round(400 * rng.weibull(2)) + 1) for n in range(30)]
        rows = [(lot, min(life, end), "FS"[life > end]) for lot, life in lives]
        path = write(f"{heading},Hours,Status", sorted(rows, key=key))
        assert not notices_on(path, ReadOptions())


@pytest.mark.parametrize(
    ("heading", "limits", "codes"),
    [
        ("Reported only if before", [500] * 8, ["may-be-truncation"]),
        ("Warranty", [480] * 8, ["may-be-truncation"]),
        ("Note", [90, 150, 300, 260, 330, 400, 430, 600], ["may-be-truncation"]),
        ("Cost", [3 * age for age in (30, 140, 210, 250, 310, 380, 420, 470)], []),
        ("Load", [600] * 8, []),
    ],
)
def test_a_limit_on_reporting_is_seen_under_a_harmless_heading(write, heading, limits, codes):
    rows = zip((30, 140, 210, 250, 310, 380, 420, 470), limits, strict=True)
    assert [n.code for n in notices_on(write(f"Time,{heading}", rows), ReadOptions())] == codes
