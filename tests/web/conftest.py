import pytest

from tests.web.server import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("served"))
    yield started
    status, complaints = started.stop()
    assert status == 0 and "Traceback" not in complaints, complaints


@pytest.fixture
def page(browser, server):
    page, problems = browser.new_page(viewport={"width": 400, "height": 800}), []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: problems.append(dialog.message))
    page.on("request", lambda r: r.url.startswith(server.origin) or problems.append(r.url))
    page.goto(server.address)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    page.close()
    assert problems == []
