"""The routes of the local page, and the handler of each."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import jinja2
from tornado.http1connection import HTTP1Connection
from tornado.web import StaticFileHandler, stream_request_body

from analysis.catalogue import CHAPTERS
from analysis.core import checks
from analysis.core.notices import Fix
from analysis.publishing.register_template import make_template
from analysis.publishing.single_file import single_file
from analysis.reports.your_plant import RECORDS
from analysis.web import forms, runs, uploads
from analysis.web.forms import Form
from analysis.web.guard import Guarded, Refusal
from analysis.web.previews import Previews
from analysis.web.runs import Runs
from analysis.web.uploads import Upload, Uploads

_HERE = Path(__file__).parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE / "templates"), autoescape=True
)
_TEMPLATES.globals["limit"] = uploads.MAX_BYTES
_CONTENT_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
"""On Windows, Tornado would take these from the registry, which may call a script plain text."""
_FOR_A_REPORT = "default-src 'self' 'unsafe-inline' data: blob:; frame-ancestors 'none'"


@dataclass(frozen=True)
class Services:
    uploads: Uploads
    previews: Previews
    runs: Runs


@contextmanager
def _as_refusals() -> Iterator[None]:
    """Turn bad input, or a failure to store something, into an HTTP error."""
    try:
        yield
    except ValueError as error:
        raise Refusal(400, str(error)) from None
    except OSError as error:
        raise Refusal(507, f"This could not be stored: {error.strerror}.") from None


def _read_fixes(posted: Any) -> list[Fix]:
    try:
        fixes = [Fix(**each) for each in posted]
    except TypeError:
        raise checks.refusal("fixes", posted, "a list of answers about the file") from None
    for fix in fixes:
        if not all(isinstance(text, str) for text in (fix.option, fix.value, fix.key or "")):
            raise checks.refusal("fixes", posted, "made of text")
    return fixes


class Handler(Guarded):
    """The base of the handlers that use the uploads, the previews or the runs."""

    @property
    def services(self) -> Services:
        services: Services = self.settings["services"]
        return services

    def form(self) -> tuple[Form, Upload | None]:
        body = self.posted()
        with _as_refusals():
            upload = self.services.uploads.find(body["upload"]) if body.get("upload") else None
            page = forms.find_page(body.get("page"))
            form = Form(page, body.get("values", {}), upload.path if upload else None)
            form = form.with_fixes(_read_fixes(body.get("fixes", [])))
            if form.typed.get(RECORDS):
                form = replace(form, records=self.services.uploads.find(form.typed[RECORDS]).path)
            return form, upload


class NotFound(Guarded):
    def prepare(self) -> None:
        super().prepare()
        raise Refusal(404, "There is no such page.")


class Home(Handler):
    def get(self) -> None:
        self.write(_TEMPLATES.get_template("home.html").render(pages=CHAPTERS.values()))


class FormPage(Handler):
    def get(self, name: str) -> None:
        try:
            page = forms.find_page(name)
        except ValueError:
            raise Refusal(404, "There is no such chapter.") from None
        template = _TEMPLATES.get_template("form.html")
        self.write(template.render(page=page, takes_a_file=page.name in forms.TAKE_A_FILE))


class Fields(Handler):
    async def post(self) -> None:
        form, upload = self.form()
        # A value such as "15 y" may have the file read, for its unit of time.
        described = await asyncio.to_thread(form.describe)
        self.write(described | {"file_name": upload.name if upload else None})


class Preview(Handler):
    """Shows a file or an answer. The job is dropped if the page stops waiting for it."""

    _job: asyncio.Task[dict[str, Any]] | None = None

    async def post(self, task: str) -> None:
        form, upload = self.form()
        if task == "sheet" and upload is None:
            raise Refusal(400, "There is no file to show.")
        job: dict[str, Any] = {"task": task, "page": form.chapter.name, "values": form.typed}
        job["file"] = str(form.file) if form.file else None
        job["records"] = str(form.records) if form.records else None
        self._job = asyncio.create_task(self.services.previews.ask(job))
        await asyncio.wait([self._job])
        if not self._job.cancelled():
            self.write(self._job.result())

    def on_connection_close(self) -> None:
        if self._job:
            self._job.cancel()


@stream_request_body
class NewUpload(Handler):
    """Stores a file. The body is read only after the guard has passed the request."""

    def prepare(self) -> None:
        super().prepare()
        length = self.request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > uploads.MAX_BYTES:
            raise Refusal(413, f"A file may have at most {uploads.MAX_BYTES / 1e6:g} MB here.")
        assert isinstance(self.request.connection, HTTP1Connection)
        self.request.connection.set_max_body_size(uploads.MAX_BYTES)
        self._content = bytearray()

    def data_received(self, chunk: bytes) -> None:
        self._content += chunk

    async def post(self) -> None:
        name = self.get_query_argument("name", "")
        with _as_refusals():
            upload = self.services.uploads.add(name, bytes(self._content))
        found = await self.services.previews.ask({"task": "kind", "file": str(upload.path)})
        self.write({"upload": upload.id, "page": found.get("page", "your-data")})


class RunList(Handler):
    def get(self) -> None:
        self.write({"runs": self.services.runs.listed()})

    def post(self) -> None:
        form, upload = self.form()
        if self.services.runs.is_full:
            raise Refusal(429, "Too many reports are waiting. Cancel one, or let them finish.")
        with _as_refusals():
            self.write(asdict(self.services.runs.start(form, upload)))


class Cancel(Handler):
    async def post(self, id: str) -> None:
        await self.services.runs.cancel(id)
        self.write({})


class OneFile(Handler):
    async def get(self, id: str) -> None:
        out = self.services.runs.output(id)
        if out is None or not (out / "html").is_dir():
            raise Refusal(404, "That run has no report.")
        self.set_header("Content-Disposition", f'attachment; filename="report-{id}.html"')
        self.write(await asyncio.to_thread(single_file, out))


class Template(Handler):
    async def get(self) -> None:
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Disposition", 'attachment; filename="register.xlsx"')
        self.write(await asyncio.to_thread(make_template))


class Files(Guarded, StaticFileHandler):
    def validate_absolute_path(self, root: str, absolute_path: str) -> str | None:
        # Tornado refuses ".." but would follow a link.
        if "\0" in absolute_path or not Path(absolute_path).resolve().is_relative_to(root):
            raise Refusal(404, "There is no such page.")
        return super().validate_absolute_path(root, absolute_path)

    def get_content_type(self) -> str:
        return _CONTENT_TYPES.get(Path(self.path).suffix) or super().get_content_type()


class RunFiles(Files):
    content_policy = _FOR_A_REPORT


def routes(runs_folder: Path) -> list[Any]:
    return [
        ("/", Home),
        (r"/form/([a-z-]+)", FormPage),
        ("/register.xlsx", Template),
        ("/api/fields", Fields),
        ("/api/(sheet|answer)", Preview),
        ("/api/uploads", NewUpload),
        ("/api/runs", RunList),
        (f"/api/runs/({runs.ID})/cancel", Cancel),
        (f"/runs/({runs.ID})/report.html", OneFile),
        (f"/runs/({runs.ID}/out/.+)", RunFiles, {"path": str(runs_folder.resolve())}),
        ("/static/(.+)", Files, {"path": str((_HERE / "static").resolve())}),
    ]
