"""The list of the parameters that the user set."""

import pytest

from analysis.catalogue import CHAPTERS
from analysis.display.admonitions import write_banner


@pytest.mark.parametrize(
    ("name", "given", "ending"),
    [
        ("safety-functions", {"interval": "0.5 y"}, "**4383** (in hours)"),
        ("safety-functions", {"allowed_intervals": "4380 8760"}, "**4380 8760** (in hours)"),
        ("safety-functions", {"max_pfd": 0.5}, "**0.5**"),
        ("your-data", {"current_interval": 90}, "**90** (in days)"),  # the file names the unit
        ("your-data", {"downtime_cost": 7}, "**7** per day"),
        ("your-data", {"inspection_cost": 7}, "**7**"),
        ("railway-contactors", {"delay": "exponential(scale=9)"}, "(in days), not exponential"),
        ("open-problems", {"contactor_delay": "exponential(scale=9)"}, "(in days), not"),
    ],
)
def test_a_time_or_a_rate_is_listed_with_its_unit(name, given, ending):
    chapter = CHAPTERS[name]
    [line] = write_banner(chapter, chapter.inputs(given)).replace("\\", "").splitlines()[2:-1]
    assert line.endswith(ending) if chapter.is_report else ending in line
