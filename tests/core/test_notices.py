import pickle

import pytest

import analysis as an
from analysis.core.notices import Fix, Name, Notice, NoticeError, notices_of


def test_a_bad_argument_says_which_it_is():
    with pytest.raises(ValueError) as refused:
        an.Weibull(scale=-1, shape=2)
    [notice] = notices_of(refused.value)
    assert (notice.code, notice.field) == ("not-allowed", "scale")


def test_only_a_name_gets_a_label_and_never_the_users_text():
    notice = Notice("too-short", (Name("interval"), " is short")).prefixed("interval", ": ")
    assert notice.labelled({"interval": "Test interval"}) == "interval: Test interval is short"


@pytest.mark.parametrize("kind", [NoticeError, an.NumericalLimitError, an.TargetError])
def test_an_error_comes_back_from_a_worker_with_its_notice(kind):
    fix = Fix("A comma marks decimals", "decimal", ",")
    notice = Notice("doubt", (Name("data"), " is unclear"), remedy="Set decimal.", fixes=(fix,))
    error = pickle.loads(pickle.dumps(kind(notice)))
    assert error.args == ("data is unclear. Set decimal.",)
    assert error.notices == (notice,)
    assert error.notice.labelled({"data": "The file"}) == "The file is unclear"


def test_a_plain_error_has_a_notice_too():
    assert notices_of(OverflowError("too large")) == (Notice("refused", "too large"),)
