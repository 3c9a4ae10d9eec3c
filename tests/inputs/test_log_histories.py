"""Logs as plants keep them: with components, actions, late starts and closing rows.

All are synthetic. The fits expected of the files in ``logs/`` come from a separate likelihood.
"""

import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import analysis as an
from analysis.inputs.logs.detection import looks_like_a_log
from analysis.inputs.logs.layout import familiarity
from analysis.inputs.logs.reading import read_log_table
from analysis.inputs.options import ReadOptions
from analysis.inputs.tables import read_table
from tests.inspection_logs import PUMPS

LOGS = Path(__file__).parent / "logs"
PLANT = replace(PUMPS, examined=1, false_positive=0)
DAY_0 = datetime.date(2015, 1, 1)
BOTH_WAYS = pytest.mark.parametrize("when", ["age", "date"])


def read(source, **options):
    return read_log_table(source, ReadOptions.of(**options))


def notices(source, **options):
    """Those of the reading, or of its refusal."""
    try:
        return read(source, **options).notices
    except ValueError as error:
        return error.notices


def codes(source, **options):
    return [(notice.code, notice.column) for notice in notices(source, **options)]


def first_fixes(source, **options):
    return {n.fixes[0].key: n.fixes[0].value for n in notices(source, **options) if n.fixes}


def history(when, assets=12, seed=0, plant=PLANT):
    """A log with one event in each row, by age or by date."""
    rng, rows = np.random.default_rng(seed), []
    for number in range(assets):
        born = 0
        rows.append((f"P{number}", 0, DAY_0, "installed"))
        for _, age, event in plant.log(1, rng):
            day = DAY_0 + datetime.timedelta(born + int(age) + 1)
            if event != "in_service" or when == "age":
                rows.append((f"P{number}", int(age) + 1, day, event))
            born += int(age) + 1 if event == "replaced" else 0
    return pd.DataFrame(rows, columns=["asset", "age", "date", "event"])[["asset", when, "event"]]


def work_orders(table, done="replaced", not_done=""):
    """The same log, with each replacement in a second column of the row that led to it."""
    is_replaced = table.event == "replaced"
    action = np.where(is_replaced.shift(-1, fill_value=False), done, not_done)
    return table.assign(action=action)[~is_replaced]


def machines(when, seed=0, plant=PLANT):
    """Six machines of two parts each, and the same log with a name for each part."""
    parts = history(when, seed=seed, plant=plant)
    number = parts.asset.str[1:].astype(int)
    table = parts.assign(
        asset="M" + (number // 2).astype(str), osa=np.where(number % 2, "laakeri", "tiiviste")
    )
    return table, parts.assign(asset=table.asset + " / " + table.osa)


@pytest.mark.parametrize(
    ("file", "options", "hold", "scale", "shape"),
    [
        ("two-components", {"columns": "component=comp"}, (0, 0, 0.01), 490.7, 3.204),
        ("late-ages-entry", {}, (0, 0.1, 4), 38.0956, 2.30871),
        ("end-rows", {"events": "End=in_service"}, (0.03, 0.15, 150), 1187.7, 1.0568),
    ],
)
def test_the_right_fit_once_the_file_is_understood(file, options, hold, scale, shape):
    reading = read(LOGS / f"synthetic-{file}.csv", **options)
    names = ("false_positive", "missed_defect", "delay_scale")
    found = an.fit_inspections(reading.log, hold=dict(zip(names, hold, strict=True)))
    assert (found.defect.scale, found.defect.shape) == pytest.approx((scale, shape), rel=1e-4)
    assert not reading.notices


@pytest.mark.parametrize(
    ("file", "options", "code", "fix"),
    [
        ("two-components", {}, "components", {"comp": "component"}),
        ("late-ages", {}, "late-start", {}),
        ("end-rows", {}, "unknown-word", {"End": "in_service"}),
        ("end-rows", {"events": "End=ignore"}, "ignored-ending", {"End": "in_service"}),
        ("end-rows", {"events": "*=ignore"}, "ignored-ending", {"End": "in_service"}),
    ],
)
def test_no_history_is_misread_in_silence(file, options, code, fix):
    path = LOGS / f"synthetic-{file}.csv"
    assert [notice.code for notice in notices(path, **options)] == [code]
    assert first_fixes(path, **options) == fix


def test_nobody_is_offered_to_ignore_a_closing_word():
    [notice] = notices(LOGS / "synthetic-end-rows.csv")
    assert "ignore" not in [fix.value for fix in notice.fixes]


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(3))
def test_components_under_any_heading(when, seed):
    table, named = machines(when, seed)
    assert first_fixes(table)["osa"] == "component"
    for columns in ("component=osa", {"asset": ["asset", "osa"]}):
        reading = read(table, columns=columns)
        assert reading.log == read(named).log and not reading.notices


def test_components_nearly_always_show_in_the_dates_of_their_renewals_alone():
    warned = 0
    for seed in range(10):
        table, named = machines("date", seed, replace(PLANT, interval=1e6, period=3600))
        table.loc[table.event == "installed", "osa"] = ""
        table = table.drop_duplicates()
        warned += codes(table) == [("components", "osa")]
        assert read(table, columns="asset=osa, asset=asset").log == read(named).log
    assert warned >= 9


def test_a_component_that_never_failed_survives_with_a_warning():
    table = pd.read_csv(LOGS / "synthetic-two-components.csv")
    table = table[(table.machineID != "M1") | (table.comp != "seal")]
    reading = read(table, columns="component=comp")
    assert reading.log.assets == 20
    assert [notice.code for notice in reading.notices] == ["implied-component"]


def test_a_failure_must_name_its_component():
    table = pd.read_csv(LOGS / "synthetic-two-components.csv")
    table.loc[1, "comp"] = None
    [notice] = notices(table, columns="component=comp")
    assert (notice.code, notice.row) == ("missing-component", 1)


@BOTH_WAYS
@pytest.mark.parametrize(
    ("heading", "done", "not_done", "options"),
    [
        ("Action", "Replaced", "", {}),
        ("Action taken", "Replaced", "None", {}),
        ("Toimenpide", "Replaced", "-", {}),
        ("Toimenpide", "Vaihdettu", "Rasvattu", {"events": "Vaihdettu=replaced, Rasvattu=ignore"}),
        ("Uusi", "1", "0", {"events": "1=replaced, 0=ignore", "columns": "action=Uusi"}),
        ("Job", "Replaced", "", {"columns": {"event": ["event", "Job"]}}),
    ],
)
def test_findings_beside_actions(when, heading, done, not_done, options):
    table = history(when)
    orders = work_orders(table, done, not_done).rename(columns={"action": heading})
    if "columns" not in options:
        orders = orders.rename(columns={"event": "Finding"})
    for columns in (orders.columns, orders.columns[::-1]):
        reading = read(orders[columns], **options)
        assert reading.log == read(table).log and not reading.notices


@BOTH_WAYS
@pytest.mark.parametrize(
    ("heading", "done", "not_done"),
    [
        ("Toimenpide", "Vaihdettu", "Rasvattu"),
        ("Uusi", "1", "0"),
        ("Maßnahme", "Lager neu", ""),
        ("Remarks", "Bearing was replaced", "All quiet"),
    ],
)
def test_actions_in_unknown_words_are_not_dropped_in_silence(when, heading, done, not_done):
    orders = work_orders(history(when), done, not_done).rename(columns={"action": heading})
    assert first_fixes(orders)[heading] == "action"


@BOTH_WAYS
def test_findings_in_unknown_words_are_not_dropped_in_silence(when):
    table = history(when)
    table["Havainto"] = table.event.map({"pass": "Ehjä", "defect": "Kulunut"})
    table["event"] = table.event.replace({"pass": "Visit", "defect": "Visit"})
    assert codes(table, events="Visit=pass") == [("more-events", "Havainto")]
    reading = read(table, events="Visit=ignore, Ehjä=pass, Kulunut=defect")
    assert reading.log == read(history(when)).log


def test_a_replacement_that_only_the_actions_record_is_not_dropped_in_silence():
    table = history("date").assign(Action="")
    first = table.index[table.event == "defect"][0]
    table.loc[first, "Action"] = "Bearing swapped"
    assert ("more-events", "Action") in codes(table.drop(first + 1))
    assert not notices(table)


def test_a_yes_means_something_else_in_each_column():
    rows = [("A", 5, "N", "N"), ("A", 9, "Y", "N"), ("A", 12, "Y", "Y"), ("A", 4, "N", "N")]
    table = pd.DataFrame(rows, columns=["asset", "age", "Worn", "New"])
    options = {"columns": "event=Worn, action=New", "events": "N=pass, Y=defect"}
    assert first_fixes(table, **options).keys() == {"New: N", "New: Y"}
    options["events"] += ", New: N=ignore, New: Y=replaced"
    events = read(table, **options).log.to_frame().event.tolist()
    assert events == ["pass", "defect", "defect", "replaced", "pass", "in_service"]


@BOTH_WAYS
def test_the_likeliest_fixes_read_a_plants_own_words_rightly(when):
    table = history(when)
    words = {"pass": "Fine", "defect": "Worn, bearing changed", "failure": "Seized - replaced"}
    orders = work_orders(table).drop(columns="action")
    orders["event"] = orders.event.replace(words | {"installed": "Neu", "in_service": "Stand"})
    options = ReadOptions()
    for notice in notices(orders):
        assert notice.code == "unknown-word"
        options = options.fixed(notice.fixes[0])
    assert read_log_table(orders, options).log == read(table).log


@pytest.mark.parametrize("other", ["Vib < 7 mm/s", "Vib 7 mm/s", "Vib >= 7 mm/s!", "x, =" * 20])
def test_any_two_words_can_be_told_apart(other):
    table = pd.DataFrame({"asset": "A", "age": [1, 2], "event": [other, "Vib >= 7 mm/s"]})
    log = read(table, events={other: "pass", "Vib >= 7 mm/s": ["defect", "removed"]}).log
    assert log.to_frame().event.tolist() == ["pass", "defect", "removed"]


@pytest.mark.parametrize(("heading", "other"), [("Conveyor Age", "Survival"), ("Age", "Käyttö")])
def test_two_columns_that_could_be_the_age(heading, other):
    table = history("age").rename(columns={"age": other})
    table[heading] = table.asset.str[1:].astype(int) + 5
    table = table[table.event != "installed"]
    assert first_fixes(table)[other] == "age"
    assert not notices(table, columns={"age": other})


def test_two_ages_with_one_row_for_each_asset():
    table = pd.DataFrame({"asset": list("ABCDE"), "event": "failure"})
    table = table.assign(
        **{"Conveyor Age": [20, 25, 19, 31, 22], "Survival": [900, 40, 7, 310, 88]}
    )
    assert codes(table) == [("other-age", "Survival")]


def test_late_first_rows_are_no_doubt_once_the_log_explains_them():
    table = pd.read_csv(LOGS / "synthetic-late-ages.csv")
    installed = table.drop_duplicates("asset").assign(age=0, event="installed")
    assert not notices(pd.concat([installed, table]))


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("interval", [120, 1e6])
def test_harmless_columns_get_no_warning(when, seed, interval):
    table = history(when, seed=seed, plant=replace(PLANT, interval=interval))
    rng, size = np.random.default_rng(seed), len(table)
    is_trouble = table.event.isin(["defect", "failure"])
    table = table.assign(
        Asentaja=rng.choice(["Aino", "Eero", "Ville"], size),
        Technician=np.resize(["Ann", "Bob"], size),
        Vuoro=rng.integers(1, 4, size),
        Syy=np.where(is_trouble, rng.choice(["lika", "ruoste"], size), ""),
        Tilaus=np.arange(size) + 40_000,
        Kierros=table.groupby("asset").cumcount() + 1,
        Tärinä=rng.uniform(1, 9, size).round(1),
        Halli=table.asset.str[-1].map(lambda digit: "AB"[int(digit) % 2]),
        Kuluma=table.groupby((table.event == "replaced").shift().cumsum()).cumcount() * 0.3,
        Activity=np.where(table.event == "pass", "Routine", "Corrective"),
        Priority=np.where(is_trouble, "High", "Low"),
        Remarks=np.where(table.event == "replaced", "Bearing replaced", ""),
        Recommendation=np.where(is_trouble, "Replace", ""),
    )
    if when == "age":
        table["Viikot"] = (table.age / 7).round()
    assert not notices(table)


def is_a_log(source):
    return looks_like_a_log(read_table(source, familiarity, ReadOptions()))


@BOTH_WAYS
def test_a_log_is_known_by_its_cells(when):
    table = history(when)
    assert is_a_log(table)
    table["event"] = "w" + pd.Series(pd.factorize(table.event)[0]).astype(str)
    table = table.set_axis(["Equipment", "Done on", "Finding"], axis=1)
    table.insert(0, "Work order", range(5000, 5000 + len(table)))
    assert is_a_log(table)
    assert is_a_log(table.assign(Kulut=np.arange(len(table)) % 7 * 30))


@pytest.mark.slow
def test_no_table_of_life_data_is_taken_for_a_log():
    taken = []
    for path in sorted((LOGS.parent / "records").glob("*/*")):
        try:
            taken += [path.name] if is_a_log(path) and path.name != "expected.csv" else []
        except ValueError:
            continue
    assert not taken


@pytest.mark.parametrize("heading", ["Part days", "Since overhaul"])
def test_a_parts_age_beside_the_machines_meter_is_offered_as_the_age(heading):
    log = history("age")
    renewals = log.age.where(log.event == "replaced", 0)
    meter = log.age + renewals.groupby(log.asset).cumsum() - renewals
    log = log.assign(**{heading: log.age, "age": meter})
    assert ("other-age", heading) in codes(log)
    assert ("components", heading) not in codes(log)


@pytest.mark.parametrize(
    ("heading", "if_replaced", "otherwise", "is_a_component"),
    [("Part changed?", "Y", "N", False), ("Part cost", 420, 0, False), ("Position", 1, 2, True)],
)
def test_flags_and_amounts_are_not_components(heading, if_replaced, otherwise, is_a_component):
    log = history("date")
    log[heading] = np.where(log.event == "replaced", if_replaced, otherwise)
    assert (("components", heading) in codes(log)) == is_a_component


@pytest.mark.parametrize(
    ("word", "guess"),
    [
        ("Desgaste - sustituido", "MEANING+replaced"),
        ("Fail", "MEANING"),
        ("Seized - replaced", "failure+replaced"),
    ],
)
def test_a_failure_is_guessed_only_from_a_word_that_says_so(word, guess):
    log = history("date").replace({"event": {"defect": word}})
    assert f"'{word}={guess}'" in notices(log)[-1].remedy


def test_a_reason_beside_a_replacement_is_offered_as_a_finding():
    rows = [("P1", 300, "OK", ""), ("P1", 410, "Replaced", "Worn"), ("P1", 90, "OK", "")]
    log = pd.DataFrame(rows, columns=["asset", "age", "event", "Reason"])
    assert first_fixes(log, columns={"action": "Reason"}) == {"Worn": "defect"}


def test_row_numbers_under_item_are_not_components():
    log = history("date")
    assert codes(log.assign(Item=range(1, len(log) + 1))) == codes(log)
