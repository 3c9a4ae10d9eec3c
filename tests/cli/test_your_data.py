import html
import json
import re
from pathlib import Path

import pytest

import analysis as an
from analysis.cli import main
from tests.life_data import workbook

RECORDS = Path(__file__).parents[1] / "inputs" / "records"
HOSTILE = "<script>alert(1)</script> {ref}`x` *a* $b$ ```"


def test_a_messy_workbook_gives_a_report_in_which_its_text_stays_text(project):
    ages = an.Weibull(scale=900, shape=2).rvs(40, 0).round()
    rows = [["Relief valves"], [], ["Tag", " AGE (days)", "Status", HOSTILE]]
    rows += [
        [f"PV-{n}", min(age, 1000), "Failed" if age < 1000 else "s"] for n, age in enumerate(ages)
    ]
    name = "my <b>valves {x} `é`.xlsx"
    workbook(project.cwd / name, Notes=[["Read me"]], Records=rows)
    changes = {"data": name, "downtime_cost": "400", "current_interval": "365", "samples": "39"}
    done = project.run(
        "rerun", "your-data", *(x for pair in changes.items() for x in ("-p", *pair))
    )
    assert done.returncode == 0, done.stderr

    life = an.fit(an.read_life_data(project.cwd / name)).lifetime
    best = an.PeriodicChecks(
        lifetime=life, inspection_cost=500, replacement_cost=5000, downtime_cost=400
    ).optimize()
    assert float(project.results()["optimum.interval"]["computed"]) == pytest.approx(best.interval)
    page = project.page("your-data")
    assert f"Inspect every {best.interval:.3g} days" in page and "less than under today" in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; {ref}`x` *a* $b$" in page
    assert "<script>alert" not in page and "<b>valves" not in page
    # It is for a manager: all its code is folded, and it says nothing of the example.
    assert page.count('class="cell_input') == page.count("hide above-input") > 0
    assert "The same in Python" not in page
    assert (project.out / "html" / "book" / "glossary.html").exists()
    downloads = {path.name: path for path in (project.out / "html").glob("_downloads/*/*")}
    assert downloads["results.csv"].read_bytes() == (project.out / "results.csv").read_bytes()
    assert str(project.cwd) not in downloads["your-data.ipynb"].read_text(encoding="utf-8")
    assert list(json.loads((project.out / "run.json").read_text())["inputs"]) == [
        str(project.cwd / name)
    ]


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (["data", "absent.csv"], "cannot read"),
        (["data", "survivors.csv"], "no failures"),
        (["max_failure_rate", "1"], "a PeriodicChecks takes no max_failure_rate"),
        (["time_unit", "years"], "ages are in days"),
    ],
)
def test_what_cannot_give_a_report_is_refused_at_once(
    pairs, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survivors.csv").write_text("time,status\n5,S\n")
    assert main(["rerun", "your-data", "-p", *pairs]) == 2
    assert message in capsys.readouterr().err


def report_on(project, data, *flags, **parameters):
    """The report's text, and the finished command."""
    pairs = [x for name, value in parameters.items() for x in ("-p", name, str(value))]
    done = project.run("rerun", "your-data", "-p", "data", str(data), *pairs, *flags)
    assert done.returncode == 0, done.stderr
    article = project.page("your-data").partition("<article")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", "", article)).split()), done


def test_a_report_with_a_target_offers_nothing_that_breaks_it(project):
    text, done = report_on(
        project,
        Path(__file__).with_name("records-with-target.csv"),  # synthetic
        system="ProtectionSystem",
        delay="exponential(scale=6)",
        downtime_cost=2000,
        min_availability=0.99,
        samples=19,
    )
    assert "advised.interval = 5.56\n" in done.stdout
    assert "sets this policy" in text and "Round down, never up" in text
    assert "from 5.43 to 5.56 months" in text and "11.3" not in text
    assert "delay is half what is assumed, which takes the availability to 0.983" in text
    results = {name: float(row["computed"]) for name, row in project.results().items()}
    assert (
        results["advised.availability.low"] < 0.989 < 0.991 < results["advised.availability.high"]
    )
    assert 0.2 < results["target.miss_chance"] < 0.8
    assert results["target.confident_interval"] < 5.4


def test_a_report_says_that_the_risk_falls_and_what_follows(project):
    text, _ = report_on(project, RECORDS / "first/early-failures-slow.csv", samples=19)
    assert "The risk falls with age" in text and "Replacing a sound item does harm" in text


def test_flags_apply_to_the_data_whose_folder_stays_private_and_the_run_repeats(project):
    data = project.cwd / "client-x" / "ages 🙂.csv"
    data.parent.mkdir()
    ages = ["3,068", "4,120", "5,500", "6,250", "8,900"]
    lines = ["Age\tПримечание", *(f"{age}\t" for age in ages)]
    data.write_bytes("\n".join(lines).encode("cp1251"))
    flags = ["--decimal", ",", "--encoding", "cp1251", "--sheet", "A"]
    text, done = report_on(project, data, *flags, samples=19)
    assert "Warning: --sheet has no effect" in done.stderr
    assert "Примечание" in text and "ages 🙂.csv" in text
    first = project.results()
    assert "records stop at an age of 8.9 " in text
    published = [path for path in (project.out / "html").rglob("*") if path.is_file()]
    assert not [path for path in published if b"client-x" in path.read_bytes()]

    assert project.run("rerun", "your-data", "-f", "_build/run.json").returncode == 0
    assert project.results() == first


def test_a_doubt_on_the_records_heads_the_report(project):
    text, done = report_on(project, RECORDS / "second/ok-sex.csv", samples=19)
    assert "ignore=diet" in done.stderr
    assert text.index("Check the records") < text.index("is then")
