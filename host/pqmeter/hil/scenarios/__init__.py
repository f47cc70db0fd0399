"""A user's own checks, written in TOML. `quick/` holds those of the quick suite."""
