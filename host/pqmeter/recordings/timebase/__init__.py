"""When each sample was taken: declared rates, time stamps and gaps."""
