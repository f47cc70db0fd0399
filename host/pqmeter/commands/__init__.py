"""One module for each command: options and printing, around the library."""

SHARED = ("options", "file_options", "output", "comparison_output")  # these are not commands
