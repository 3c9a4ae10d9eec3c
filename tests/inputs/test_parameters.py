import math
from pathlib import Path

import numpy as np
import pytest

import analysis as an
from analysis.inputs import parameters as read
from analysis.inputs.parameter_files import parse_parameter_file
from tests.refusals import refused
from tests.systems import CONTACTOR


def test_lifetime_text_forgives_case_spaces_and_order():
    text = " .13 * Weibull( shape = 5.5,scale=1.5E2 )+0.87*WEIBULL(scale=600,\nshape=2.5) "
    assert an.parse_lifetime(text) == CONTACTOR.defect


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("weibul(scale=1, shape=2)", "unknown-family"),
        ("weibull(scale=1, shap=2)", "unknown-parameter"),
        ("weibull(scale=1)", "missing"),
        ("weibull(scale=, shape=2)", "missing"),
        ("weibull(600, 2.5)", "not-a-lifetime"),
        ("weibull(600,2.5)", "not-a-lifetime"),
        ("weibull(scale=600, shape=2,5)", "decimal-comma"),
        ("weibull(scale=1,000.5,shape=2)", "decimal-comma"),
        ("0,5*exponential(scale=1) + 0,5*exponential(scale=2)", "decimal-comma"),
        ("weibull(scale=1, scale=2, shape=1)", "given-twice"),
        ("exponential(scale=1e999)", "not-allowed"),
        ("exponential(scale=1) + exponential(scale=2)", "missing"),
        ("0.5*exponential(scale=1)", "not-allowed"),
        ("exponential(scale=1) extra", "not-a-lifetime"),
        ("exponential(scale=2**3)", "not-a-number"),
        ("__import__('os').getcwd()", "not-a-lifetime"),
        ("", "missing"),
    ],
)
def test_bad_lifetime_text_is_refused_at_its_field(text, code):
    with refused(code, "delay"):
        read.lifetime("delay", text)


def test_the_wording_on_a_form():
    def shown(name, text):
        known = read.known_parameters()
        with pytest.raises(ValueError) as caught:
            known[name].read(name, text)
        labels = {each.name: each.label for each in known.values()} | {"shape": "Shape to hold"}
        return caught.value.notice.labelled(labels)

    assert [
        shown("lifetime", "weibull(scale=, shape=2)"),
        shown("lifetime", "weibull(scale=9, shape=2,5)"),
        shown("lifetime", "weibull(scale=9, shape=-2)"),
        shown("lifetime", "weibull(eta=9, beta=2)"),
        shown("false_positive", "2"),
        shown("inspection_cost", " "),
    ] == [
        "Lifetime: enter the scale of the weibull distribution",
        "Lifetime: write the shape with a point for decimals and no commas, not '2,5'",
        "Lifetime: shape must be a finite number above 0, not -2",
        "Lifetime: weibull has no 'eta': did you mean scale?",
        "Chance of a false alarm must be a probability from 0 to 1, not 2",
        "Cost of an inspection must be given",
    ]


@pytest.mark.parametrize(
    ("name", "meant"),
    [("PF_interval", "delay"), ("beta-factor", "common_cause"), ("covrage", "coverage")],
)
def test_a_trade_name_is_not_read_but_leads_to_the_right_name(name, meant):
    with refused("unknown-parameter", name) as caught:
        read.read_values(read.known_parameters().values(), {name: "1"})
    assert str(caught.value).endswith(f"did you mean {meant}?")


def test_one_value_of_one_group_can_be_set():
    def read_groups(name, groups):
        return {key: read.read_values(each, values) for key, values in groups.items()}

    each = read.declared({"coverage": 1, "repair_time": 0})
    default = {"valves": {"repair_time": 8}, "PT 1.2": {}}
    groups = [read.Parameter("groups", default, read_groups, "", "The groups", each=each)]
    assert read.read_values(groups, {"groups.PT 1.2.coverage": "0.9"})["groups"] == {
        "valves": {"coverage": 1, "repair_time": 8},
        "PT 1.2": {"coverage": 0.9, "repair_time": 0},
    }
    assert default == {"valves": {"repair_time": 8}, "PT 1.2": {}}
    for key, code in {
        "groups.valve.coverage": "unknown-group",
        "groups.valves.cover": "unknown-parameter",
        "groups.coverage": "unknown-parameter",
        "group.valves.coverage": "unknown-parameter",
    }.items():
        with refused(code, key):
            read.read_values(groups, {key: "0.9"})


def test_mangled_lifetime_text_is_a_lifetime_or_a_refusal():
    rng, alphabet = np.random.default_rng(0), list("()=,*+-.e0123456789 weibul\n\0é")
    outcomes = set()
    for _ in range(3000):
        letters = list(str(CONTACTOR.defect))
        for place in rng.integers(len(letters), size=rng.integers(1, 4)):
            letters[place] = str(rng.choice(alphabet)) * int(rng.integers(3))
        try:
            outcomes.add(an.parse_lifetime("".join(letters)).sf(0.0) > 0.99)
        except ValueError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_values_are_read_from_text():
    assert read.positive("x", " 1e-3 ") == 0.001
    assert (
        read.seed("x", "1_000") == read.seed("x", "1e3") == read.seed("x", np.int64(1000)) == 1000
    )
    assert read.flag("x", "No") is False
    assert read.unit("x", "flight  hours") == "flight hours"


@pytest.mark.parametrize(
    ("reader", "value"),
    [
        (read.positive, "1,5"),
        (read.positive, "nan"),
        (read.positive, "inf"),
        (read.positive, True),
        (read.positive, [1]),
        (read.probability, "1.01"),
        (read.seed, "1.5"),
        (read.flag, "maybe"),
        (read.lifetime, 40),
        (read.unit, "<b>days</b>"),
        (read.unit, math.pi),
    ],
)
def test_bad_values_are_refused_by_name(reader, value):
    with pytest.raises(ValueError) as caught:
        reader("the_name", value)
    assert caught.value.notice.field == "the_name"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_are_read_as_typed_in_any_encoding(encoding):
    content = "# coût\r\na: 1e-3\r\nb:\t010\r\nc: années\r\n".encode(encoding)
    assert parse_parameter_file(content, Path("p.yml")) == {"a": "1e-3", "b": "010", "c": "années"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a: 1\na: 2\n", "p.yml, line 2: a is given twice"),
        (b"a: [1\n", "p.yml, line 2"),
        (b"- 1\n", "name: value"),
        (b"a: &x [*x]\n", "p.yml"),
        (bytes(range(256)), "cannot read p.yml"),
    ],
)
def test_bad_files_are_explained(content, message):
    with pytest.raises(ValueError, match=message):
        parse_parameter_file(content, Path("p.yml"))
