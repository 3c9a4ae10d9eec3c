"""A child process that reads files and finds best policies, so that the server never waits.

It takes a line of JSON for each job, and gives one back. It ends when its parent does.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from analysis.core.orphans import end_with
from analysis.web import answers, sheets
from analysis.web.forms import REGISTER, Form, page_named


def _answer(form: Form) -> dict[str, Any]:
    if form.chapter is REGISTER:
        if form.file is None:
            raise ValueError("Choose a register to plan.")
        return answers.of_a_register(sheets.register_of(sheets.loose_inputs(form)))
    inputs = form.chapter.inputs(form.given() | ({"data": form.file} if form.file else {}))
    assert form.chapter.glance
    return answers.of_a_chapter(form.chapter.glance(inputs))


def work(job: dict[str, Any]) -> dict[str, Any]:
    file = Path(job["file"]) if job["file"] else None
    if job["task"] == "kind" and file:
        return {"page": sheets.likely_page(file)}
    form = Form(page_named(job["page"]), job["values"], file)
    if job["task"] == "sheet":
        return sheets.view(form)
    try:
        return _answer(form)
    except (ValueError, ArithmeticError) as error:
        return {"error": str(error), "field": form.field_for(str(error))}


def main() -> None:
    end_with(os.getppid())
    # These are slow to import, and the first job should not have to wait for that.
    import pandas  # noqa: F401
    import scipy.optimize  # noqa: F401

    replies, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        try:
            reply = json.dumps(work(json.loads(line)), allow_nan=False)
        except Exception as error:  # one odd job must not end the page's previews
            reply = json.dumps({"error": f"This could not be worked out: {error}"})
        print(reply, file=replies, flush=True)


if __name__ == "__main__":
    main()
