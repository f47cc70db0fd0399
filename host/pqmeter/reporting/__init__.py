"""`pqmeter report`: one page about a log or a recording. docs/reference/report.md describes it.

`inputs` gives a file's entries, which `aggregation` reduces in one pass. `summary` settles the
nominal values and the events, `en50160` judges, and `verdict` and `output` put it into words.
"""
