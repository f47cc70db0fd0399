"""Somebody else's terminal emulator, at 80 by 24."""

import pyte


class Screen(pyte.Screen):
    """It fails on a row that would wrap."""

    def __init__(self):
        super().__init__(80, 24)
        self.feed = pyte.ByteStream(self).feed

    def draw(self, data):
        assert self.cursor.x + len(data) <= self.columns, data
        super().draw(data)

    @property
    def rows(self):
        return [row.rstrip() for row in self.display]

    @property
    def text(self):
        return "\n".join(self.rows)
