"""Small files of a known wave from relays, simulators and LabVIEW, and archives of them."""

import io
import math
import struct
import zipfile

import nptdms
import scipy.io

from .recording_files import wave


def checksummed(*cells):
    line = ",".join(map(str, cells)) + ","
    return f'{line}"{sum(line.encode()):04X}"'


def cev(per_cycle=16, cycles=15, hz=lambda cycle: 60, peak=11.0, column=True):
    """A relay samples at even steps of the phase, and divides each sample by √2."""
    summary = '"FREQ"', '"SAM/CYC_A"', '"SAM/CYC_D"', '"NUM_OF_CYC"', '"EVENT"'
    labels = ["IA", "VA(kV)", "VB(kV)", "VC(kV)", "VDC", *["FREQ"] * column, "TRIG", "52A\r\n50P *"]
    lines = [
        checksummed('"FID"'),
        checksummed('"FID=SEL-351-5-R100-V0-Z001001-D20200101"'),
        checksummed('"MONTH"', '"DAY"', '"YEAR"', '"HOUR"', '"MIN"', '"SEC"', '"MSEC"'),
        checksummed(2, 1, 2024, 10, 0, 0, 0),
        checksummed(*summary),
        checksummed(f"{hz(0):.2f}", per_cycle, 4, cycles, '"TRIG"'),
        checksummed(*(f'"{label}"' for label in labels)),
    ]
    for n in range(per_cycle * cycles):
        volts = [f"{v / math.sqrt(2):.3f}" for v in wave(n / per_cycle, 1, peak)]
        tracked = [f"{hz(n / per_cycle):.2f}"] * column
        lines.append(checksummed(n % 7, *volts, 125, *tracked, ">" * (n == 9), '"80"'))
    lines += [checksummed('"SETTINGS"'), '"', "CTR = 120", "1,2,3,4,5,6,7,8", '","0123"']
    return ("\2" + "\r\n".join(lines) + "\r\n\3").encode()


def pl4(times, pisa=True, padding=0, scan=0):
    """Three node voltages and a current."""
    nodes = [b"BUSA  ", b"BUSB  ", b"BUSC  "]
    rows = b"".join(struct.pack("<5f", t, *wave(t), 7) for t in times)
    if pisa:
        names = b"".join(b"   4" + node + b" " * 6 for node in nodes) + b"   9BUSA  LOADA "
    else:
        names = b"TACS  " + b"".join(nodes) + b"LOADA " + struct.pack("<8i", 1, 0, 2, 0, 3, 0, 1, 4)
    first = (80 if pisa else 47) + len(names) + padding + 1
    last, date = first + len(rows), b"01-Feb-24  10:00:00"
    if pisa:
        fields = 15, 0, 1, 0, times[-1], times[1], 6, 8, first, last, scan
        head = b"\x84" + date + struct.pack("<4i2f5i16x", *fields)
    else:
        head = date + struct.pack("<7i", 4, 6, 8, 1, 0, first, last)
    return head + names + bytes(padding) + rows


def mat(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


def tdms(*segments):
    """Each segment is a list of (group, channel, values, properties)."""
    file = io.BytesIO()
    with nptdms.TdmsWriter(file) as writer:
        for segment in segments:
            writer.write_segment([nptdms.ChannelObject(*channel) for channel in segment])
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()
