"""The page with its charts, and the events as CSV."""
