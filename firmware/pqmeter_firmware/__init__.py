"""The meter. The same modules run on a board, on the unix port and in CPython."""

VERSION = "0.1.0"

if "__spec__" in globals():  # in CPython, and never on a board
    __import__("pqmeter_compat")
