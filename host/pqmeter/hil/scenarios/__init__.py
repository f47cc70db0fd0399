"""A user's own checks, written in TOML. Each folder holds those of a suite."""
