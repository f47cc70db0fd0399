"""Bounds what a compressed file may expand to, since a small one could fill the disk."""

from ..errors import RecordingError

CHUNK_BYTES = 1 << 16  # unpacked at a time
ANY_FILE_BYTES = 64 << 20
RATIO = 200  # text of samples packs to about a fifth


class Allowance:
    def __init__(self, packed_bytes: int, remedy: str) -> None:
        self._limit = self._left = max(ANY_FILE_BYTES, RATIO * packed_bytes)
        self._remedy = remedy

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise RecordingError(
                f"it expands to over {self._limit >> 20} MiB, more than {RATIO} times its size; "
                f"if you trust it, {self._remedy}"
            )
