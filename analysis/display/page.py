"""A chapter's notebook while it runs: its inputs, what it records, and the parts all share."""

import base64
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

from IPython.display import HTML, Markdown, display
from matplotlib.axes import Axes
from myst_nb import glue

from analysis.catalogue import find_chapter
from analysis.core import progress
from analysis.display import figures, tables, verdicts
from analysis.display.admonitions import write_answer, write_banner
from analysis.display.explore import Scene
from analysis.display.explore_html import render_scene
from analysis.display.export import find_folder
from analysis.display.export.figures import export_figure, export_scene
from analysis.display.tables import Markup, table
from analysis.display.text import digits, fixed, listed, literal, percent, say
from analysis.display.verdicts import Claim
from analysis.ledger.published import read_published
from analysis.ledger.results import (
    ATTACH_KEY,
    GIVEN_KEY,
    OFFER_KEY,
    OUTPUT_KEY,
    Downloads,
    Figures,
    Recorded,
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
"""A measure's id, its name, its exact value, its simulated value, and the standard error."""
AGREE_WITHIN = 4
"""Standard errors within which a simulation agrees. Chance alone passes it once in 16,000."""
ROUGH_SHARE = 0.1
"""A simulation whose standard error is a greater share of the exact value confirms nothing."""


class Page:
    """A chapter's notebook while it runs: its inputs, and the results and figures that it records.

    Parameters
    ----------
    chapter
        The chapter's name, such as ``"railway-contactors"``.
    namespace
        The notebook's ``globals()``, where papermill has put the parameters.

    Attributes
    ----------
    inputs
        The checked value of each parameter, as an attribute.
    given
        The names of the parameters that the user gave, even at their default values.
    changed
        The parameters whose values are not their defaults.
    ledger
        The results so far, and the paper's printed numbers.
    record
        Records a number without showing it: the ledger's method of that name.
    has_papers_inputs
        False if the run changes any input on which a printed number rests.
    whose
        "the paper’s" or "this run’s", for a caption.

    Raises
    ------
    ValueError
        If the chapter is unknown, or a parameter's value is not allowed.
    """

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
        """Record a number, and give the table cell that shows it beside the printed one.

        Parameters
        ----------
        id
            The name of the number in ``results.csv``.
        value
            The number that we compute, in the paper's unit.
        ours
            The number as the cell shows it. By default it has four significant digits.
        **evidence
            Any of ``quantity``, ``causes``, ``fitted``, ``tried``, ``trivial`` and ``note``, as
            `Ledger.record` takes them.

        Returns
        -------
        Markup
            The cell, as HTML.
        """
        return tables.Comparison(ours or digits(value), self.record(id, value, **evidence))

    def optimum(self, best: results.Result) -> None:
        """Record the chapter's headline policy, under ids that start with ``optimum.``.

        Parameters
        ----------
        best
            The result of the policy.
        """
        values = best.policy | best.measures
        for name, quantity in _OPTIMUM.items():
            if name in values:
                self.record(f"optimum.{name}", values[name], quantity)

    def figure(self, id: str, axes: Axes, caption: str, *, source: str = "") -> None:
        """Show a figure, and record what is drawn in it.

        Parameters
        ----------
        id
            The name of the figure in the baseline. With no ``source``, it names the exported file.
        axes
            Any of the figure's axes.
        caption
            The caption, as plain text.
        source
            The paper's name for the figure, such as "Figure 2", if it has one.
        """
        figure = axes.get_figure(root=True)
        assert figure is not None
        self._figures[id] = figures.read_points(figure)
        figures.show(figure, caption, source)
        if folder := find_folder():
            export_figure(folder, source or f"figure {id}", figure, caption)

    def explore(self, scene: Scene) -> None:
        """Show the chapter's figure with sliders, and record every setting of them.

        Parameters
        ----------
        scene
            The sliders, and what each setting shows.
        """
        self._figures["explore"] = scene.recorded()
        display(HTML(render_scene("explore", scene)))
        if folder := find_folder():
            export_scene(folder, scene)

    def offer(self, name: str, lines: list[list[str | float]]) -> None:
        """Have the build write a table as a spreadsheet, and link to it after this cell.

        Parameters
        ----------
        name
            The name of the spreadsheet, without an extension.
        lines
            The headings, and then each row.
        """
        self._downloads[name] = lines
        display({"text/html": ""}, raw=True, metadata={OFFER_KEY: name})

    def attach(self, name: str, content: bytes) -> None:
        """Have the build write a file to the output folder, and link to it after this cell.

        Parameters
        ----------
        name
            The file's name, such as ``"programme.xlsx"``. A scenario adds its number to the stem.
        content
            All that the file holds.

        Raises
        ------
        ValueError
            If the name is not lower-case words joined by hyphens, with an extension.
        """
        if not re.fullmatch(r"[a-z\d]+(-[a-z\d]+)*\.[a-z]+", name):
            raise ValueError(f"an attached file needs a name such as programme.xlsx, not {name!r}")
        attached = [name, base64.b64encode(content).decode()]
        display({"text/html": ""}, raw=True, metadata={ATTACH_KEY: attached})

    def claims(self, claims: Iterable[Claim], whose: str | None = None) -> None:
        """Record and show whether each of a paper's claims holds.

        Parameters
        ----------
        claims
            Each claim, with the outcome of its test.
        whose
            Whose inputs the claims were tested on, if those are not the page's own. A claim is
            crossed only on "the paper’s".
        """
        whose = whose or self.whose
        rows = []
        for claim in claims:
            wording = " ".join(claim.wording.split())
            self.ledger.claim(claim.id, wording, claim.holds, claim.untested)
            evidence = f"{claim.untested} {claim.evidence}".strip()
            rows.append([wording, verdicts.mark_claim(claim, whose == THE_PAPERS), evidence])
        caption = f"The paper’s claims, in our words, against the results for {whose} inputs."
        if rows:
            table(caption, ["Claim", "Holds", "Evidence"], rows, name="claims")
        else:
            say("The paper makes its claims for other conditions than this run’s.")

    def agreement(
        self, exact: results.Result, simulated: results.Simulated, id: str = "", label: str = ""
    ) -> list[Check]:
        """Pair each measure of a result with its simulated estimate.

        Parameters
        ----------
        exact
            A policy's result.
        simulated
            The estimate for the same policy.
        id
            What to put before each measure's id, if the page simulates several policies.
        label
            What to put before each measure's name in that case.

        Returns
        -------
        list of tuple
            The rows for `simulation`. A measure that is 0 in both is left out.
        """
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
        """Record and show exact values against simulated ones, and say whether they agree.

        Parameters
        ----------
        checks
            For each measure: its id, its name, its exact value, its simulated value, and the
            standard error of that.
        of
            What the parameter ``cycles`` counts, for the caption.
        """
        rows, apart, rough, widest = [], [], [], 0.0
        for id, name, exact, simulated, error in checks:
            self.record(f"simulation.{id}", simulated, f"Simulated: {name}")
            # What never varied in the simulation may still differ by an event too rare to be seen.
            floor = max(abs(exact), 1.0) / self.inputs.cycles if error < 1e-9 * abs(exact) else 0
            spread = max(error, floor)
            gap = (simulated - exact) / spread if spread and simulated != exact else 0.0
            widest = max(widest, abs(gap))
            if abs(gap) > AGREE_WITHIN:
                apart.append(literal(name.lower()))
            elif exact and error > ROUGH_SHARE * abs(exact):
                rough.append(literal(name.lower()))
            rows.append(
                [name, digits(exact, 5), digits(simulated, 5), fixed(gap, 1), digits(error, 2)]
            )
        table(
            f"The formulas against {self.inputs.cycles:,} simulated {of}. "
            "The gap is in standard errors.",
            ["Measure", "Exact", "Simulated", "Gap", "Standard error"],
            rows,
            name="simulation",
        )
        if apart:
            say(
                f"**More than {AGREE_WITHIN} standard errors separate the two** for "
                f"{listed(apart)}."
            )
        if rough:
            say(
                f"""**The simulation is too rough to confirm** {listed(rough)}: the standard error
                is over {percent(ROUGH_SHARE, 0)} of the exact value. Raise `cycles` to narrow
                it."""
            )
        if not apart and not rough:
            say(f"The two agree: the largest gap is {fixed(widest, 1)} standard errors.")

    def differences(self, notes: Mapping[str, str] | None = None) -> None:
        """Show each printed number that we do not reproduce, with the evidence.

        Parameters
        ----------
        notes
            Paragraphs of Markdown. Each is shown if a printed number whose id starts with its key
            applies to the run.
        """
        judged = [result for result in self.ledger.select() if result.is_judged]
        applying = [
            note
            for start, note in (notes or {}).items()
            if any(result.id.startswith(start) for result in judged)
        ]
        say(*applying)
        rows = [verdicts.tabulate_difference(each) for each in judged if each.is_different]
        if rows:
            headings = ["Where", "Printed", "Ours", "Verdict", "Evidence"]
            caption = f"The {len(rows)} printed numbers that we do not reproduce, one by one."
            table(caption, headings, rows, name="differences", folded=len(rows) > 12)
        elif judged:
            say("No printed number that applies to this run’s inputs differs from ours.")
        else:
            say("No printed number applies to this run’s inputs, so there is none to differ from.")

    def finish(
        self, *paragraphs: str, banner_last: bool = False, meets_target: bool = True
    ) -> None:
        """Hand over the results, and the answer that heads the page. Every chapter ends with this.

        Parameters
        ----------
        *paragraphs
            The answer, in Markdown.
        banner_last
            Whether the list of changed parameters follows the answer. By default it comes first.
        meets_target
            False if the answer misses the user's target. Its box then has a warning's colour.
        """
        parts = [write_banner(self.chapter, self.inputs), write_answer(paragraphs, meets_target)]
        if banner_last:
            parts.reverse()
        glue("answer", Markdown("\n\n".join(parts)), display=False)
        glue("verdicts", Markdown(self._write_verdicts()), display=False)
        recorded = Recorded(list(self.ledger.results.values()), self._figures, self._downloads)
        display({"text/html": ""}, raw=True, metadata={OUTPUT_KEY: recorded.to_json()})

    def _write_verdicts(self) -> str:
        if not self.ledger.published:
            return ""
        judged = [result for result in self.ledger.select() if result.is_judged]
        total = len(self.ledger.published)
        void = total - len(judged)
        if not judged:
            return "The paper’s printed numbers are for other inputs, and get no verdict here."
        rest = f" This run’s inputs leave {void} without one." if void else ""
        totals = verdicts.describe_totals(judged)
        return f"**Verdicts** on its {total} printed numbers: {totals}.{rest}"


def open_page(chapter: str, namespace: dict[str, object]) -> Page:
    """Open the page of a notebook whose cells on show use the parameters, and pyplot, directly.

    A figure is then shown by `Page.figure` alone, in the book's style.

    Parameters
    ----------
    chapter
        The chapter's name, such as ``"railway-contactors"``.
    namespace
        The notebook's ``globals()``. Each parameter in it is replaced by its checked value, since
        papermill may have put text there for a number.

    Returns
    -------
    Page
        The page, which records the chapter's results.

    Raises
    ------
    ValueError
        If the chapter is unknown, or a parameter's value is not allowed.
    """
    page = Page(chapter, namespace)
    namespace.update(vars(page.inputs))
    figures.take_over_pyplot()
    return page
