"""Moved to `pqmeter.toml_table`. This goes once gateway/config.py imports from there."""

from ...toml_table import Table

__all__ = ["Table"]
