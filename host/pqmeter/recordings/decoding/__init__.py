"""From bytes to lines of text or columns of numbers, for any format."""
