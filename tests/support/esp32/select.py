import world

POLLIN, POLLOUT = 1, 4


class poll:
    def register(self, stream, event):
        self.ipoll = stream.readable if event == POLLIN else stream.writable

    def ipoll(self, timeout_ms):
        """With nothing to watch, which is how the firmware sleeps."""
        end_us = world.now_us + 1000 * timeout_ms
        while world.now_us < end_us:
            world.branch()
