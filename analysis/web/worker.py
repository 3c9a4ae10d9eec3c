"""A child process that reads files and finds best policies, so that the server never waits.

It takes a line of JSON for each job, and gives one back. It ends when its parent does.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from analysis.core.workers import end_with
from analysis.web.answers import answer
from analysis.web.forms import Form, find_page
from analysis.web.sheets import describe_sheet, guess_page


def do_job(job: dict[str, Any]) -> dict[str, Any]:
    """Do one job, whose ``task`` is ``kind``, ``sheet`` or ``answer``."""
    file = Path(job["file"]) if job["file"] else None
    if job["task"] == "kind" and file:
        return {"page": guess_page(file)}
    records = Path(job["records"]) if job.get("records") else None
    form = Form(find_page(job["page"]), job["values"], file, records)
    return describe_sheet(form) if job["task"] == "sheet" else answer(form)


def main() -> None:
    end_with(os.getppid())
    # These are slow to import, and the first job should not have to wait for that.
    import pandas  # noqa: F401
    import scipy.optimize  # noqa: F401

    replies, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        try:
            reply = json.dumps(do_job(json.loads(line)), allow_nan=False)
        except Exception as error:  # one odd job must not end the page's previews
            reply = json.dumps({"error": f"This could not be worked out: {error}"})
        print(reply, file=replies, flush=True)


if __name__ == "__main__":
    main()
