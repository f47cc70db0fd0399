"""The records of every meter, in one SQLite file. docs/reference/gateway.md describes it.

A record first goes into the `journal`, from which the outputs deliver it. Once they have, it is
packed into a compressed block. The `reader` gives both as one.
"""
