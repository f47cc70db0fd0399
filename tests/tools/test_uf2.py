import struct

import pytest

from pqmeter.installing.stock_image import stock_image
from pqmeter_tools import uf2


def test_the_image_is_whole_sectors_with_no_holes_and_micropython_is_untouched():
    stock = stock_image().read_bytes()
    image = uf2.with_files(stock, {"main.py": b"print('hello')"})
    headers = [struct.unpack_from("<4I", image, at + 12) for at in range(0, len(image), 512)]
    assert headers == [(0x1000_0000 + 256 * n, 256, n, 8192) for n in range(8192)]
    assert uf2.flash_contents(image).startswith(uf2.flash_contents(stock))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda image: b"", "whole UF2"),
        (lambda image: image[:-512], "whole UF2"),
        (lambda image: image.replace(b"\x56\xff\x8b\xe4", b"\x59\xff\x8b\xe4"), "not stock"),
        (lambda image: image.replace(b"Pico", b"Zero"), "not stock"),
        (lambda image: uf2.with_files(image, {}), "not stock"),
    ],
)
def test_a_wrong_base_is_refused(spoil, cause):
    with pytest.raises(ValueError, match=cause):
        uf2.with_files(spoil(stock_image().read_bytes()), {})
