"""A chapter's notebook while it runs: its inputs, what it records, and the parts all share."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, cast

from IPython.display import HTML, Markdown, display
from matplotlib.axes import Axes
from myst_nb import glue

from analysis.catalogue import find_chapter
from analysis.core import progress
from analysis.display import figures, tables, totals
from analysis.display.claims import Claim
from analysis.display.explore.markup import as_html
from analysis.display.explore.scene import Scene
from analysis.display.tables import MARKS, Markup, table
from analysis.display.text import digits, fixed, flowed, listed, literal, say
from analysis.inputs.parameters import Parameter, as_text
from analysis.ledger.published import read_published
from analysis.ledger.results import (
    GIVEN_KEY,
    OFFER_KEY,
    OUTPUT_KEY,
    Downloads,
    Figures,
    Recorded,
    Result,
    Status,
)
from analysis.ledger.verdicts import Ledger
from analysis.models import results

THE_PAPERS = "the paper’s"
_OPTIMUM = {
    "interval": "Best interval",
    "replace_after": "Best number of intervals before replacement",
    "cost_rate": "Least cost per unit time",
    "cycle_cost": "Cost of a cycle under the best policy",
    "availability": "Availability under the best policy",
    "pfd": "Probability of failure on demand under the best policy",
}
_MEASURES = {
    "cost_rate": "Cost per unit time",
    "cycle_cost": "Cost of a cycle",
    "availability": "Availability",
    "cycle_length": "Length of a cycle",
    "inspections": "Inspections in a cycle",
    "downtime": "Downtime in a cycle",
    "lost_life": "Life thrown away",
    "failure_probability": "Chance of ending in failure",
}
Check = tuple[str, str, float, float, float]
_AGREE = 4
"""Standard errors within which a simulation agrees. Chance alone passes it once in 16,000."""


class Page:
    """``namespace`` is the notebook's ``globals()``, where papermill has put the parameters."""

    def __init__(self, chapter: str, namespace: Mapping[str, object]) -> None:
        self.chapter = find_chapter(chapter)
        values = {p.name: namespace[p.name] for p in self.chapter.parameters if p.name in namespace}
        chosen = cast(Iterable[str], namespace.get(GIVEN_KEY, ()))
        self.inputs = self.chapter.inputs(values, chosen=chosen)
        self.given = self.inputs.given
        progress.silence()
        self.changed = self.chapter.changed(self.inputs)
        void = tuple(start for parameter in self.changed for start in parameter.bears_on)
        self.ledger = Ledger(chapter, read_published(chapter), void)
        self.record = self.ledger.record
        self.has_papers_inputs = not void
        """False if the run changes any input on which a printed number rests."""
        self.whose = THE_PAPERS if self.has_papers_inputs else "this run’s"
        self._figures: Figures = {}
        self._downloads: Downloads = {}

    def changes_any(self, *names: str) -> bool:
        """Tell whether the run changes any of some parameters from its default.

        Parameters
        ----------
        *names
            The names of the parameters.

        Returns
        -------
        bool
            True if at least one has another value than its default.
        """
        return any(parameter.name in names for parameter in self.changed)

    def compare(self, id: str, value: float, ours: str | None = None, **evidence: Any) -> Markup:
        """Record a number, and give the table cell that shows it beside the printed one."""
        return tables.beside_printed(ours or digits(value), self.record(id, value, **evidence))

    def optimum(self, best: results.Result) -> None:
        """Record the chapter's headline policy."""
        values = best.policy | best.measures
        for name, quantity in _OPTIMUM.items():
            if name in values:
                self.record(f"optimum.{name}", values[name], quantity)

    def figure(self, id: str, axes: Axes, caption: str) -> None:
        """Show the figure that holds ``axes``, and record what is drawn in it."""
        figure = axes.get_figure(root=True)
        assert figure is not None
        self._figures[id] = figures.drawn(figure)
        figures.show(figure, caption)

    def explore(self, scene: Scene) -> None:
        """Show the chapter's figure with sliders, and record every setting of them."""
        self._figures["explore"] = scene.recorded()
        display(HTML(as_html("explore", scene)))

    def offer(self, name: str, lines: list[list[str | float]]) -> None:
        """Have the build write a table as a spreadsheet, and link to it after this cell."""
        self._downloads[name] = lines
        display({"text/html": ""}, raw=True, metadata={OFFER_KEY: name})

    def claims(self, claims: Iterable[Claim], whose: str | None = None) -> None:
        """Record and show whether each of a paper's claims holds.

        ``whose`` names the inputs on which they were tested, if those are not the page's own.
        """
        whose = whose or self.whose
        rows = []
        for claim in claims:
            self.ledger.claim(claim.id, claim.wording, claim.holds, claim.untested)
            evidence = f"{claim.untested} {claim.evidence}".strip()
            rows.append([claim.wording, _verdict_on(claim, whose), evidence])
        caption = f"The paper’s claims, in our words, against the results for {whose} inputs."
        if rows:
            table(caption, ["Claim", "Holds", "Evidence"], rows)
        else:
            say("The paper makes its claims for other conditions than this run’s.")

    def agreement(
        self, exact: results.Result, simulated: results.Simulated, id: str = "", label: str = ""
    ) -> list[Check]:
        """The rows for `simulation` from a model's result and its estimate."""
        return [
            (
                id + name,
                label + words.lower() if label else words,
                getattr(exact, name),
                getattr(simulated, name),
                simulated.stderr[name],
            )
            for name, words in _MEASURES.items()
            if name in simulated.stderr and (getattr(exact, name) or getattr(simulated, name))
        ]

    def simulation(self, checks: Sequence[Check], of: str = "cycles") -> None:
        """Show exact values against simulated ones: id, name, exact, simulated, standard error."""
        rows, apart, widest = [], [], 0.0
        for id, name, exact, simulated, error in checks:
            self.record(f"simulation.{id}", simulated, f"Simulated: {name}")
            # What never varied in the simulation may still differ by an event too rare to be seen.
            floor = max(abs(exact), 1.0) / self.inputs.cycles if error < 1e-9 * abs(exact) else 0
            spread = max(error, floor)
            gap = (simulated - exact) / spread if spread and simulated != exact else 0.0
            widest = max(widest, abs(gap))
            if abs(gap) > _AGREE:
                apart.append(name.lower())
            rows.append(
                [name, digits(exact, 5), digits(simulated, 5), fixed(gap, 1), digits(error, 2)]
            )
        table(
            f"The formulas against {self.inputs.cycles:,} simulated {of}. "
            "The gap is in standard errors.",
            ["Measure", "Exact", "Simulated", "Gap", "Standard error"],
            rows,
        )
        if apart:
            say(f"**More than {_AGREE} standard errors separate the two** for {listed(apart)}.")
        else:
            say(f"The two agree: the largest gap is {fixed(widest, 1)} standard errors.")

    def differences(self, notes: Mapping[str, str] | None = None) -> None:
        """Show each printed number that we do not reproduce, with the evidence.

        Each of the ``notes`` is shown if a printed number whose id starts with its key applies.
        """
        judged = [result for result in self.ledger.results.values() if result.status in MARKS]
        say(
            *(
                note
                for start, note in (notes or {}).items()
                if any(r.id.startswith(start) for r in judged)
            )
        )
        agreed = (Status.REPRODUCED, Status.CONSISTENT)
        rows = [_difference(result) for result in judged if result.status not in agreed]
        if rows:
            headings = ["Where", "Printed", "Ours", "Verdict", "Evidence"]
            caption = f"The {len(rows)} printed numbers that we do not reproduce, one by one."
            table(caption, headings, rows, folded=len(rows) > 12)
        elif judged:
            say("No printed number that applies to this run’s inputs differs from ours.")
        else:
            say("No printed number applies to this run’s inputs, so there is none to differ from.")

    def finish(self, *paragraphs: str, banner_last: bool = False) -> None:
        """Hand over the results, and the answer that heads the page."""
        answer = "\n\n".join(map(flowed, paragraphs))
        parts = [
            self._banner(),
            f"```{{admonition}} The answer\n:class: tip\n{answer}\n```",
        ]
        if banner_last:
            parts.reverse()
        glue("answer", Markdown("\n\n".join(parts)), display=False)
        glue("verdicts", Markdown(self._verdicts()), display=False)
        recorded = Recorded(list(self.ledger.results.values()), self._figures, self._downloads)
        display({"text/html": ""}, raw=True, metadata={OUTPUT_KEY: recorded.to_json()})

    def _banner(self) -> str:
        if not self.changed:
            return ""
        lines = [_change(each, getattr(self.inputs, each.name)) for each in self.changed]
        return "\n".join(
            ["```{admonition} Rerun with other parameters\n:class: attention", *lines, "```"]
        )

    def _verdicts(self) -> str:
        if not self.ledger.published:
            return ""
        judged = [result for result in self.ledger.results.values() if result.status in MARKS]
        total = len(self.ledger.published)
        void = total - len(judged)
        if not judged:
            return "The paper’s printed numbers are for other inputs, and get no verdict here."
        rest = f" This run’s inputs leave {void} without one." if void else ""
        return f"**Verdicts** on its {total} printed numbers: {totals.in_words(judged)}.{rest}"


def open_page(chapter: str, namespace: dict[str, object]) -> Page:
    """The `Page` of a notebook whose cells on show use the parameters, and pyplot, directly.

    Each parameter in ``namespace`` is replaced by its checked value, since papermill may have put
    text there for a number. A figure is then shown by `Page.figure` alone, in the book's style.
    """
    page = Page(chapter, namespace)
    namespace.update(vars(page.inputs))
    figures.take_over_pyplot()
    return page


def _change(parameter: Parameter, value: object) -> str:
    start = f"- `{parameter.name}` is **{literal(as_text(value))}**"
    if isinstance(value, Mapping):  # its text gives only the names in it
        return f"{start}, as described below"
    return f"{start}, not {literal(as_text(parameter.default))}"


def _verdict_on(claim: Claim, whose: str) -> Markup:
    """Only the paper's own inputs can show a claim to be false."""
    if claim.untested:
        kind, text = "unavailable", "?&nbsp;untested"
    elif claim.holds:
        kind, text = "reproduced", "✓&nbsp;yes"
    elif whose != THE_PAPERS:
        kind, text = "unavailable", "not&nbsp;here"
    else:
        kind, text = "differs", f"✗&nbsp;{claim.otherwise}"
    return Markup(f'<span class="verdict {kind}">{text}</span>')


def anchor(result: Result) -> str:
    """The HTML id of a result's row in its chapter's table of differences."""
    return "evidence-" + result.id.replace(".", "-")


def _difference(result: Result) -> list[str]:
    where = f"{result.source}: {result.quantity}"
    ours = "—"
    if result.computed is not None:
        decimals = len(result.published.partition(".")[2])
        ours = fixed(result.computed, decimals + 1)
    return [
        Markup(f'<span id="{anchor(result)}">{escape(where)}</span>'),
        tables.printed_text(result),
        ours,
        tables.verdict(result.status),
        result.note,
    ]
