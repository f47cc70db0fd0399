"""The frames of serial injection, both ways. docs/reference/injection.md describes the protocol.

A frame is one line of base64, so it shares a port with the console and never holds a Ctrl-C.
"""

import struct
from binascii import a2b_base64, b2a_base64, crc32

from .. import VERSION
from ..layout import SAMPLE_MIN

PROTOCOL_VERSION = 3
RELEASE = f"pqmeter {VERSION} (protocol {PROTOCOL_VERSION})"  # both ends must have the same
MARK = b"~"
MAX_SAMPLES = 48
PIECE = 16  # a request says how long its reply may be, in pieces of so many bytes
MAX_PIECES = 48
SEQUENCE_MASK = 0xFFFF

# From the host. Kinds from 16 up are not injection's.
IDENTIFY = 0
BEGIN = 1  # the format, and the settings as JSON
SAMPLES = 2  # a byte of pieces, then up to MAX_SAMPLES
END = 3
GAP = 7  # eight bytes: how many samples are missing before the next
FINISH = 8  # the samples have ended, and all are measured
DIGEST = 9
STATE = 10  # a byte of pieces, then two of offset

# From the board.
ACCEPTED = 4
REFUSED = 5  # the reason
DAMAGED = 6  # the request failed its CRC, so this has no sequence number


def encode(sequence: int, kind: int, payload: bytes = b"") -> bytes:
    body = struct.pack("<HB", sequence, kind) + payload
    return MARK + b2a_base64(body + struct.pack("<I", crc32(body)))


def decode(line: bytes) -> "tuple[int, int, bytes] | None":
    """Sequence number, kind and payload of the frame that ends the line; None if damaged."""
    try:
        frame = a2b_base64(line[line.rfind(MARK) + 1 :])
    except ValueError:
        return None
    if len(frame) < 7 or frame[-4:] != struct.pack("<I", crc32(frame[:-4])):
        return None
    return frame[0] | frame[1] << 8, frame[2], frame[3:-4]


def pack_samples(samples: "list[tuple[int, int, int]]") -> bytes:
    """Each value as three bytes of offset binary, low byte first."""
    return b"".join((x - SAMPLE_MIN).to_bytes(3, "little") for sample in samples for x in sample)
