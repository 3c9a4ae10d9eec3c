"""The command that opens the local page."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from analysis.core import checks
from analysis.core.progress import Reporter
from analysis.web.server import serve


def add_serve_command(command: ArgumentParser) -> None:
    command.set_defaults(command=serve_page)
    add = command.add_argument
    add("--port", type=int, default=8471, metavar="N", help="0 takes a free one (default: 8471)")
    add("--no-browser", action="store_true", help="only print the address")
    add(
        "--out",
        type=Path,
        default=Path("inspection-runs"),
        metavar="DIR",
        help="where uploads and reports are kept (default: %(default)s)",
    )


def serve_page(options: Namespace, reporter: Reporter) -> int:
    """Serve the local page until it is stopped."""

    def announce(address: str) -> None:
        print(address, flush=True)
        reporter.progress(
            f"Open that address. Reports are kept in {options.out}. Ctrl-C stops the page."
        )

    port = checks.whole("--port", options.port, least=0, most=65535)
    serve(port, options.out, not options.no_browser, announce)
    return 0
