"""The local page of ``inspection-book serve``.

It computes nothing itself. `forms` describes a chapter's parameters, `previews` has a worker ask
`planning` for the best policy, and `runs` has the command build each report. `guard` keeps everyone
else out.
"""
