"""The reading options, and their text form."""

import random
import re
from argparse import Namespace
from itertools import pairwise

import pytest

from analysis import read_life_data
from analysis.core.notices import Fix, NoticeError
from analysis.inputs.options import ReadOptions, apply_fix, format_pairs, parse_pairs

AWKWARD = ["Worn, bearing pitted", "Vib >= 7 mm/s", "Didn't lift", '3" valve', '"', "x" * 90, ""]


def random_texts(pieces, count):
    rng = random.Random(1)
    return ["".join(rng.choices(pieces, k=rng.randint(1, 9))) for _ in range(count)]


def test_any_word_or_heading_comes_back_from_its_text():
    texts = AWKWARD + random_texts(['"', ",", "=", " ", "a", "'", "+", "\n", "é"], 1500)
    for first, second in pairwise(texts):
        events = ((first, "failure+replaced"), (second, "pass"))
        assert parse_pairs("events", format_pairs(events)) == events
        columns = (("asset", first), ("ignore", second))
        assert parse_pairs("columns", format_pairs(columns)) == columns


@pytest.mark.parametrize(("name", "key"), [("columns", r"\s*\w+\s*"), ("events", "[^,=]+")])
def test_text_without_quotes_is_split_at_each_comma_before_a_key(name, key):
    for text in random_texts([",", "=", " ", "a", "b c", "'", "a=b", ", a=b"], 3000):
        parts = [item.partition("=") for item in re.split(rf",(?={key}=)", text)]
        expected = tuple((left.strip(), right.strip()) for left, _, right in parts)
        if all(left and right for left, right in expected):
            assert parse_pairs(name, text) == expected
        elif text.strip():
            with pytest.raises(NoticeError) as caught:
                parse_pairs(name, text)
            assert caught.value.notice.field == name


def test_text_and_mappings_give_equal_options():
    typed = Namespace(columns="Asset=Site, asset=Tag", events="Seized=Failure + replaced", sheet="")
    mapped = ReadOptions.of(
        columns={"asset": ["Site", "Tag"]}, events={"Seized": ["failure", "replaced"]}
    )
    assert {ReadOptions.among(typed)} == {mapped}
    assert mapped.headings_by_role(["asset"]) == {"asset": ["Site", "Tag"]}


@pytest.mark.parametrize(
    ("text", "fix", "expected"),
    [
        ("ignore=A", Fix("", "columns", "ignore", "B, C"), 'ignore=A, ignore="B, C"'),
        ("time=A, ignore=b", Fix("", "columns", "time", "B"), "time=B"),
        ("a=pass, b=pass", Fix("", "events", "defect", "A"), "b=pass, A=defect"),
        ("time=A, ignore=B", Fix("", "columns", "", "B"), "time=A"),
        (".", Fix("", "decimal", ","), ","),
    ],
)
def test_a_fix_replaces_only_what_it_contradicts(text, fix, expected):
    assert apply_fix(text, fix) == expected
    fixed = ReadOptions.of(**{fix.option: text}).fixed(fix)
    assert fixed == ReadOptions.of(**{fix.option: expected})


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "ages"), [("Hours (column 2)", [7, 9]), ("2", [7, 9]), ("Hours (column 1)", [1, 2])]
)
def test_each_of_two_columns_with_one_heading_can_be_named(tmp_path, name, ages):
    path = tmp_path / "twice.csv"
    path.write_text("Hours,Hours\n1,7\n2,9\n")
    assert read_life_data(path, columns={"time": name}).lower.tolist() == ages
