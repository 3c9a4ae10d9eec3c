"""Who may ask, and what a browser may do with the answer."""

import json
import secrets
from http.client import responses
from typing import Any

from tornado.web import HTTPError, RequestHandler

_OWN_FILES_ONLY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
_FORBIDDEN = "Open the address that inspection-book serve printed, with its token."


class Refusal(HTTPError):
    """An HTTP error with a sentence for the user."""

    def __init__(self, status: int, words: str) -> None:
        super().__init__(status)
        self.words = words


class Guarded(RequestHandler):
    """The base of every handler. It refuses a request that lacks the token or is from elsewhere."""

    content_policy = _OWN_FILES_ONLY

    def set_default_headers(self) -> None:
        self.clear_header("Server")
        self.set_header("Content-Security-Policy", self.content_policy)
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Referrer-Policy", "same-origin")
        self.set_header("Cross-Origin-Resource-Policy", "same-origin")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        port, token = self.settings["port"], self.settings["token"]
        # Another site can point its own name at this machine, but it cannot send our Host.
        if self.request.headers.get("Host") not in (f"127.0.0.1:{port}", f"localhost:{port}"):
            raise Refusal(403, _FORBIDDEN)
        cookie = f"inspection-book-{port}"
        in_address = self.request.query_arguments.get("token", [b""])[-1]
        has_token = secrets.compare_digest(in_address, token.encode())
        in_cookie = (self.get_cookie(cookie) or "").encode(errors="replace")
        if not (has_token or secrets.compare_digest(in_cookie, token.encode())):
            raise Refusal(403, _FORBIDDEN)
        if self.request.method not in ("GET", "HEAD") and not self._is_from_our_page(has_token):
            raise Refusal(403, "Only this server's own page may post to it.")
        if has_token:
            self.set_cookie(cookie, token, httponly=True, samesite="Strict")

    def _is_from_our_page(self, has_token: bool) -> bool:
        """A browser adds the cookie to any page's post, but always says where that is from."""
        headers = self.request.headers
        if headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
            return False
        if "Origin" not in headers:
            return has_token
        return headers["Origin"] == f"http://{headers['Host']}"

    def write_error(self, status_code: int, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(error.words if isinstance(error, Refusal) else responses[status_code])

    def posted(self) -> dict[str, Any]:
        try:
            body = json.loads(self.request.body)
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise Refusal(400, "The request must be a JSON object.")
        return body
