"""One module for each command: options and printing, around the library."""

# These are not commands.
SHARED = ("options", "file_options", "output", "output_files", "comparison_output")
