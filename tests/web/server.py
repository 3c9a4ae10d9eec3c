"""The command ``serve``, as a user starts it, and plain requests to it."""

import json
import os
import signal
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

from analysis.core.sources import ROOT


class Server:
    FOLDER = "my {é} runs"

    def __init__(self, folder):
        self.out, self.temp = folder / self.FOLDER, folder / "temp"
        self.temp.mkdir(exist_ok=True)
        arguments = ["serve", "--port", "0", "--no-browser", "--out", str(self.out)]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "analysis", *arguments],
            env=os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(self.temp)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        self.origin, _, self.token = self.address.partition("/?token=")
        self.port = urlsplit(self.origin).port
        self.cookie = {"Cookie": f"inspection-book-{self.port}={self.token}"}
        self.as_the_page = self.cookie | {"Origin": self.origin}

    def request(self, method, path, body=None, headers=None):
        """The status, the text and the headers."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, self.as_the_page if headers is None else headers)
            reply = connection.getresponse()
            return reply.status, reply.read().decode(errors="replace"), reply.headers
        finally:
            connection.close()

    def post(self, path, body):
        content = body if isinstance(body, bytes) else json.dumps(body)
        status, text, _ = self.request("POST", path, content)
        assert status == 200, text
        return json.loads(text)

    def runs(self):
        return json.loads(self.request("GET", "/api/runs")[1])["runs"]

    def stop(self):
        """Press Ctrl-C. Return the exit status, and what it wrote to standard error."""
        self.process.send_signal(signal.SIGINT)
        _, complaints = self.process.communicate(timeout=60)
        return self.process.returncode, complaints
