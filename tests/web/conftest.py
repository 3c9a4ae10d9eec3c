import pytest

from tests.web.server import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("served"))
    yield started
    status, complaints = started.stop()
    assert status == 0 and "Traceback" not in complaints, complaints
