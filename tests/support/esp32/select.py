import world


class poll:
    """One with nothing to watch, which is how the firmware sleeps."""

    def ipoll(self, timeout_ms):
        end_us = world.now_us + 1000 * timeout_ms
        while world.now_us < end_us:
            world.branch()
