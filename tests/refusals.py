"""Assertions on what an error is about, and not on its wording."""

from contextlib import contextmanager

import pytest

from analysis.core.notices import NoticeError


@contextmanager
def refused(code, field=None, error=NoticeError):
    """Expect an error whose notice has this code and this field."""
    with pytest.raises(error) as caught:
        yield caught
    assert (caught.value.notice.code, caught.value.notice.field) == (code, field)
