"""A byte stream, as the main loop sees it."""


class Port:
    """Neither method may allocate, or wait for the other end."""

    is_repl = False  # whether Ctrl-C on it leads to MicroPython's prompt
    dropped_lines = 0  # that it took, and threw away because nobody was there to read them

    def read(self, into: bytearray) -> int:
        """Returns how many bytes have arrived. On the REPL, a Ctrl-C is the last of them."""
        raise NotImplementedError

    def write(self, data: bytearray, start: int, count: int, awaited: bool) -> int:
        """Returns how many were taken. If a host is known to await them, a short wait is safe."""
        raise NotImplementedError
