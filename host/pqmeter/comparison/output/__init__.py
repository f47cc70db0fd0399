"""The results as tables, as pages and in the manual."""
