import math

import pytest
from markdown_it import MarkdownIt

from analysis.display import tables
from analysis.display.figures import panels, read_points
from analysis.display.page import Page
from analysis.display.text import digits, literal
from analysis.display.verdicts import Claim


def test_everything_plotted_is_read_back():
    axes = panels()
    axes.plot([1, 2], [3, math.inf], label="curve")
    axes.scatter([5], [6])
    axes.bar([7], [8], width=2)
    found = read_points(axes.figure)
    assert found["1.1 curve y"] == [3, None]
    assert found["1.2 x"] == [5]
    assert max(found["1.3 shapes x"]) == max(found["1.3 shapes y"]) == 8


def test_literal_text_renders_as_itself():
    text = "<script>x</script> *a* [b](c) `d` $e$ {ref}`f` &amp;"
    tokens = MarkdownIt().parseInline(literal(text + "\n# g"))[0].children
    assert [(token.type, token.content) for token in tokens] == [("text", text + " # g")]


def test_table_cells_are_escaped(monkeypatch):
    shown = []
    monkeypatch.setattr(tables, "display", shown.append)
    tables.table("<i>", ["<u>"], [["<b>"]])
    assert not any(tag in shown[0].data for tag in ("<i>", "<u>", "<b>"))
    with pytest.raises(ValueError, match="needs 1 cells"):
        tables.table("t", ["a"], [["1", "2"]])


def test_digits_round_across_a_power_of_ten():
    assert (digits(9.9996), digits(0.099996), digits(math.inf)) == ("10.00", "0.1000", "∞")


@pytest.mark.parametrize(
    ("changes", "untested", "verdict"),
    [
        ({}, "", "✗"),
        ({}, "We lack its inputs.", "untested"),
        ({"downtime_cost": 7}, "", "not here"),
    ],
)
def test_a_claim_is_crossed_only_on_the_papers_inputs(changes, untested, verdict, monkeypatch):
    shown = []
    monkeypatch.setattr(tables, "display", shown.append)
    page = Page("periodic-checks", changes)
    page.claims([Claim("x", "It is so.", "It is not.", False, untested=untested)])
    text = shown[0].data.replace("&nbsp;", " ")
    assert verdict in text
    assert ("✗" in text) == (verdict == "✗")


@pytest.mark.parametrize(
    ("simulated", "error", "agrees"), [(1.01, 0.01, True), (1.3, 0.3, False), (1.1, 0.01, False)]
)
def test_only_a_close_and_precise_simulation_agrees(simulated, error, agrees, monkeypatch):
    said = []
    monkeypatch.setattr(tables, "display", lambda shown: None)
    monkeypatch.setattr("analysis.display.page.say", said.append)
    Page("periodic-checks", {}).simulation([("x", "*a*", 1.0, simulated, error)])
    [sentence] = said
    assert (literal("*a*") in sentence) != agrees
