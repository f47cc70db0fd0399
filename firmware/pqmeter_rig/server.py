"""The rig's main loop: serves the host's frames on USB."""

import struct
import sys

import micropython

from pqmeter_firmware.links import frames
from pqmeter_firmware.links.responder import Responder

from . import protocol
from .dacs import DACS
from .player import Player


class Server(Responder):
    def __init__(self, player: Player) -> None:
        super().__init__("rig")
        self._player = player

    def serve(self, sequence: int, kind: int, payload: bytes) -> bytes:
        player = self._player
        self.check_sequence(sequence)
        if kind == protocol.LOAD:
            self._load(payload)
        elif kind == protocol.PLAY:
            player.play()
        elif kind != protocol.QUEUE:
            raise ValueError("a frame is of an unknown kind")
        elif payload:
            player.queue(payload)
        return struct.pack(protocol.STATUS_FORMAT, player.played, player.starved, player.spoilt)

    def _load(self, payload: bytes) -> None:
        name = payload[struct.calcsize(protocol.LOAD_FORMAT) :].decode()
        if name not in DACS:
            raise ValueError("the DAC must be " + " or ".join(sorted(DACS)))
        length, fourth = struct.unpack_from(protocol.LOAD_FORMAT, payload)
        self._player.stop()
        self._player.load(DACS[name](fourth), length)


def run() -> None:
    micropython.alloc_emergency_exception_buf(100)
    player = Player()
    server = Server(player)
    try:
        while True:
            line = sys.stdin.readline().encode().strip()  # the interrupt plays on meanwhile
            if frames.MARK in line:
                sys.stdout.buffer.write(server.reply(line))
            elif line:
                print(f"This is the DAC rig of {frames.RELEASE}; use `pqmeter hil --via dac`.")
    finally:
        player.stop()
