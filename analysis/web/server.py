"""Starting the page, and ending it with all that it has started."""

import asyncio
import logging
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

from tornado.httpserver import HTTPServer
from tornado.web import Application

from analysis.publishing.files import check_writable
from analysis.publishing.output import STOPS
from analysis.web.handlers import NotFound, Services, routes
from analysis.web.previews import Previews
from analysis.web.runs import Runs
from analysis.web.uploads import Uploads

LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 1_000_000
"""In bytes, for anything but an upload."""


def serve(port: int, out: Path, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Answer until a signal says to stop. ``announce`` is given the page's address."""
    check_writable(out)
    # The log would show the token, in the address of the first request.
    logging.getLogger("tornado.access").disabled = True
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    asyncio.run(_serve(port, out.absolute(), open_browser, announce))


async def _serve(port: int, out: Path, open_browser: bool, announce: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise ValueError(
            f"cannot listen on port {port}: {error.strerror}. --port 0 takes a free one"
        ) from None
    out.mkdir(mode=0o700, parents=True, exist_ok=True)
    port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
    services = Services(Uploads(out / "uploads"), Previews(), Runs(out / "runs"))
    application = Application(
        routes(out / "runs"),
        default_handler_class=NotFound,
        port=port,
        token=token,
        services=services,
    )
    stopping, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in STOPS:
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    server = HTTPServer(application, max_body_size=_LARGEST_REQUEST)
    listener.setblocking(False)
    server.add_socket(listener)
    await services.previews.start()
    address = f"http://{LOOPBACK}:{port}/?token={token}"
    announce(address)
    if open_browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    await stopping.wait()
    server.stop()
    await server.close_all_connections()
    await services.runs.stop()
    await services.previews.stop()
