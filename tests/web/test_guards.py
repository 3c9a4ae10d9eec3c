import json
import mimetypes
import re

import psutil
import pytest

from analysis.cli import main
from analysis.web import runs, uploads
from analysis.web.commands import command_line
from analysis.web.handlers import Files
from tests.waiting import wait_for
from tests.web.server import Server

A_RUN = "20260101-000000-abcdef"
SLOW = {"page": "railway-contactors", "values": {"samples": "100000"}}
ADDRESSES = [
    ("GET", "/"),
    ("GET", "/form/your-data"),
    ("GET", "/static/page.css"),
    ("GET", "/api/runs"),
    ("GET", f"/runs/{A_RUN}/out/results.csv"),
    ("GET", f"/runs/{A_RUN}/report.html"),
    ("GET", "/no-such-page"),
    ("POST", "/"),
    ("POST", "/api/fields"),
    ("POST", "/api/answer"),
    ("POST", "/api/uploads"),
    ("POST", "/api/runs"),
    ("POST", f"/api/runs/{A_RUN}/cancel"),
]


def test_it_listens_on_loopback_alone_and_prints_its_address(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", server.address)
    connections = psutil.Process(server.process.pid).net_connections()
    assert [c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_the_token_gives_a_cookie_that_scripts_and_other_sites_do_not_get(server):
    status, _, headers = server.request("GET", f"/?token={server.token}", headers={})
    assert status == 200 and "default-src 'self'" in headers["Content-Security-Policy"]
    assert "HttpOnly" in headers["Set-Cookie"] and "SameSite=Strict" in headers["Set-Cookie"]
    assert server.request("GET", "/", headers=server.cookie)[0] == 200


@pytest.mark.parametrize(("method", "path"), ADDRESSES)
def test_no_address_answers_a_stranger(server, method, path):
    wrong_cookie = {"Cookie": f"inspection-book-{server.port}=x", "Origin": server.origin}
    foreign_host = server.as_the_page | {"Host": f"example.test:{server.port}"}
    for query, headers in [
        ("", {}),
        ("?token=", {}),
        ("?token=%FF%C3", {}),
        ("", wrong_cookie),
        (f"?token={server.token}", foreign_host),
    ]:
        assert server.request(method, path + query, headers=headers)[0] == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {},
    ],
)
def test_a_post_from_another_page_is_refused(server, headers):
    assert server.request("POST", "/api/runs", json.dumps(SLOW), server.cookie | headers)[0] == 403
    assert server.runs() == []


def test_an_upload_is_limited_and_its_name_cannot_leave_its_folder(server):
    too_long = server.as_the_page | {"Content-Length": str(uploads.MAX_BYTES + 1)}
    assert server.request("POST", "/api/uploads", headers=too_long)[0] == 413
    content = b"Age,Status\n" + 200_000 * b"123,F\n"
    found = server.post("/api/uploads?name=..%2F..%2Fa%00%24(b).sh", content)
    stored = [path for path in server.out.parent.rglob("*") if path.is_file()]
    folder = server.out / "uploads" / found["upload"]
    table = folder / "file" / "_.._a $(b).sh"  # Tornado turns a control character into a space
    assert sorted(stored) == [table, folder / "name.txt"] and table.read_bytes() == content


@pytest.mark.parametrize("path", ["/api/fields", "/api/answer", "/api/sheet", "/api/runs"])
def test_no_field_reads_a_path(server, path, tmp_path):
    (tmp_path / "table.csv").write_text("Age\n1\n2\n3\n")
    for body in [
        {"page": "your-data", "values": {"data": str(tmp_path / "table.csv")}},
        {"page": "your-data", "upload": str(tmp_path)},
        {"page": "your-data", "values": {"sheet": ["a"]}},
        {"page": "your-data", "fixes": [{"label": "", "option": "data", "value": str(tmp_path)}]},
        {"page": "your-data", "fixes": [{"label": "", "option": "columns", "value": 1}]},
        {"page": "your-data", "fixes": 1},
        {"page": "register", "values": {"records": str(tmp_path / "table.csv")}},
        {"page": "../your-data"},
        [],
    ]:
        assert server.request("POST", path, json.dumps(body))[0] == 400


def test_no_address_reaches_outside_the_runs(server):
    out = server.out / "runs" / A_RUN / "out"
    out.mkdir(parents=True)
    (out / "results.csv").write_text("ours")
    (server.out / "secret.txt").write_text("secret")
    (out / "link.txt").symlink_to(server.out / "secret.txt")
    assert server.request("GET", f"/runs/{A_RUN}/out/results.csv")[:2] == (200, "ours")
    for path in [
        f"/runs/{A_RUN}/out/../../../secret.txt",
        f"/runs/{A_RUN}/out/%2e%2e%2f%2e%2e%2f%2e%2e%2fsecret.txt",
        f"/runs/{A_RUN}/out/link.txt",
        f"/runs/{A_RUN}/out/%00",
        "/static/../guard.py",
        f"/static/{server.out}/secret.txt".replace(" ", "%20").replace("é", "%C3%A9"),
    ]:
        assert server.request("GET", path)[0] in (403, 404), path


def test_a_port_in_use_is_refused_with_a_way_out(server, tmp_path, capsys):
    assert main(["serve", "--port", str(server.port), "--out", str(tmp_path)]) == 2
    assert "--port 0 takes a free one" in capsys.readouterr().err


def test_a_script_keeps_its_type_whatever_the_system_calls_it(monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda path: ("text/plain", None))
    handler = Files.__new__(Files)
    handler.path = handler.absolute_path = "form.js"
    assert handler.get_content_type() == "text/javascript"


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\runs\a.csv", r"C:\runs\a.csv"),
        ("C:\\my runs\\", '"C:\\my runs\\\\"'),
        ('"Vib >= 7" & more', '"""Vib >= 7"" & more"'),
        ("5%PATH%", '"5"^%"PATH"^%'),
    ],
)
def test_a_command_is_quoted_for_the_command_prompt(word, typed):
    assert command_line([word], for_windows=True) == f"inspection-book {typed}"


@pytest.mark.slow
def test_runs_are_bounded_block_no_page_end_with_ctrl_c_and_outlast_a_restart(tmp_path):
    server = Server(tmp_path)
    server.post("/api/runs", {"page": "railway-contactors", "values": {"failure_cost": "-1"}})
    wait_for(lambda: server.runs()[0]["state"] == "failed")
    assert "“Cost of a failure” must be" in server.runs()[0]["message"]
    for _ in range(runs.AT_ONCE + runs.MAX_WAITING):
        server.post("/api/runs", SLOW)
    assert server.request("POST", "/api/runs", json.dumps(SLOW))[0] == 429
    wait_for(lambda: any(run["share_done"] is not None for run in server.runs()))
    assert [run["state"] for run in server.runs()].count("running") == runs.AT_ONCE
    assert "Inspect every" in server.post("/api/answer", {"page": "periodic-checks"})["headline"]

    children = psutil.Process(server.process.pid).children(recursive=True)
    status, complaints = server.stop()
    assert status == 0 and "Traceback" not in complaints
    _, alive = psutil.wait_procs(children, timeout=20)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert list(server.temp.iterdir()) == []

    again = Server(tmp_path)
    listed = again.runs()
    again.stop()
    assert {run["state"] for run in listed[:-1]} == {"stopped"} and listed[-1]["state"] == "failed"
    assert listed[0]["values"] == SLOW["values"] and again.token != server.token
