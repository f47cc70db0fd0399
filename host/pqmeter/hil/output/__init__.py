"""The results of a run as text, as JUnit XML and as a page."""
