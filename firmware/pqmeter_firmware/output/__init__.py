"""Records as lines of text, CSV and JSON."""
