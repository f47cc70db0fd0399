"""A log or a recording, as a stream of checked entries."""
