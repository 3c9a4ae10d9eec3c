"""The command that opens the local page."""

from argparse import Namespace

from analysis.cli.book import progress
from analysis.core import checks


def serve_page(options: Namespace) -> int:
    from analysis.web.server import serve  # the other commands need not import a web server

    def announce(address: str) -> None:
        print(address, flush=True)
        progress(f"Open that address. Reports are kept in {options.out}. Ctrl-C stops the page.")

    port = checks.whole("--port", options.port, least=0, most=65535)
    serve(port, options.out, not options.no_browser, announce)
    return 0
