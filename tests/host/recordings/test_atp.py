import struct

import pytest

from pqmeter import RecordingError, analysis
from pqmeter.recordings import opened
from support.other_formats import pl4
from support.recording_files import even, worst_error

TIMES = even(5000, 0.1)


@pytest.mark.parametrize("pisa", [True, False])
@pytest.mark.parametrize("padding", [0, 13])
def test_both_layouts_give_the_true_wave(stored, pisa, padding):
    path = stored("case", pl4(TIMES, pisa, padding) + struct.pack("<5f", *[-9999] * 5))
    with opened(path) as source:
        assert [(c.name, c.unit) for c in source.channels[2:]] == [
            ("v:BUSC", "V"),
            ("i:BUSA-LOADA", "A"),
        ]
    waveform = analysis.prepare(path)
    assert waveform.length == 200
    assert worst_error(waveform) < 1e-4


def test_a_cut_file_is_read_with_a_warning(stored):
    assert "warning: it is cut short" in analysis.prepare(stored("a.pl4", pl4(TIMES)[:-30])).notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [(pl4(TIMES, scan=2), "frequency scan"), (b" 01-Feb-24 1 2 3\n", "NEWPL4 = 2")],
    ids=["scan", "formatted"],
)
def test_other_plot_files_are_refused(stored, content, cause):
    with pytest.raises(RecordingError, match=cause):
        analysis.prepare(stored("case.pl4", content))
