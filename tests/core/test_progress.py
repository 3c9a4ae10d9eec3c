from threading import Event

import pytest

from analysis.core import progress


@pytest.mark.parametrize("is_watched", [True, False])
def test_slow_work_shows_a_bar_only_to_someone_who_is_watching(is_watched, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PATIENCE", -1)
    monkeypatch.setattr(progress, "_silent", Event())
    monkeypatch.setattr(progress, "is_watched", lambda: is_watched)
    assert list(progress.with_progress(range(5), 5, "assets")) == [0, 1, 2, 3, 4]
    assert ("assets:  20%" in capsys.readouterr().err) == is_watched
