"""COMTRADE (IEEE C37.111): the configuration, the data, and the files that hold them."""
