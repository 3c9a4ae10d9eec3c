import io
from threading import Event

import pytest

from analysis.core import progress
from analysis.core.notices import Fix, Name, Notice, NoticeError
from analysis.core.progress import JsonReporter, read_event


@pytest.mark.parametrize("is_watched", [True, False])
def test_slow_work_shows_a_bar_only_to_someone_who_is_watching(is_watched, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_BAR_DELAY", -1)
    monkeypatch.setattr(progress, "_silent", Event())
    monkeypatch.setattr(progress, "is_watched", lambda: is_watched)
    assert list(progress.with_progress(range(5), 5, "assets")) == [0, 1, 2, 3, 4]
    assert ("assets:  20%" in capsys.readouterr().err) == is_watched


def test_a_notice_crosses_to_another_process_whole():
    fix = Fix("It failed", "events", "failed", key='Worn, "badly"')
    notice = Notice("odd", (Name("interval"), " is\né"), "interval", "Age", 4, "Set it.", (fix,))
    stream = io.StringIO()
    JsonReporter(stream).error(NoticeError(notice), [notice])
    [line] = stream.getvalue().splitlines()
    event = read_event(line)
    assert (event.kind, event.text, event.notices) == ("error", str(notice), (notice,))
    assert event.notices[0].labelled({"interval": "Test"}) == "Test is\né"
