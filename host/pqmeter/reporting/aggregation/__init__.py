"""Any number of entries as a time line, trends, intervals and a list of events."""
