import math
from pathlib import Path

import numpy as np
import pytest

import analysis as an
from analysis.inputs import parameters as read
from analysis.inputs.parameter_files import parse_parameter_file
from tests.systems import CONTACTOR


def test_lifetime_text_forgives_case_spaces_and_order():
    text = " .13 * Weibull( shape = 5.5,scale=1.5E2 )+0.87*WEIBULL(scale=600,\nshape=2.5) "
    assert an.parse_lifetime(text) == CONTACTOR.defect


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weibul(scale=1, shape=2)", "did you mean weibull"),
        ("weibull(scale=1, shap=2)", "did you mean shape"),
        ("weibull(scale=1)", "lacks its shape"),
        ("weibull(600, 2.5)", r"write weibull\(scale=…, shape=…\)"),
        ("weibull(scale=600, shape=2,5)", "a point for decimals"),
        ("weibull(scale=1, scale=2, shape=1)", "twice"),
        ("exponential(scale=1e999)", "scale must be a finite"),
        ("exponential(scale=1) + exponential(scale=2)", "needs its share"),
        ("0.5*exponential(scale=1)", "sum to 1"),
        ("exponential(scale=1) extra", "expected"),
        ("exponential(scale=2**3)", "cannot read"),
        ("__import__('os').getcwd()", "written like"),
        ("", "written like"),
    ],
)
def test_bad_lifetime_text_is_explained(text, message):
    with pytest.raises(ValueError, match=message):
        an.parse_lifetime(text)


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
    with pytest.raises(ValueError, match="the_name must be"):
        reader("the_name", value)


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
