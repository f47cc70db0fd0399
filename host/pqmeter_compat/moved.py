"""The table of what has moved since a release. tests/compat fails if a line is missing."""

# A released module, and where it is now. Several may have been folded into one. One that was split
# lists its parts, and so does one whose name is now a package's.
MODULES: dict[str, str | tuple[str, ...]] = {}

# A released class, function or constant, and its name now: in full, if it left its module.
NAMES: dict[str, str] = {}

# A class, function or method as it is now, and its released keywords and attributes.
MEMBERS: dict[str, dict[str, str]] = {}
