import pytest

from pqmeter import RecordingError
from pqmeter.recordings.channels.choice import choose
from pqmeter.recordings.source import Channel


def chosen(listing, wanted=None, connection=None):
    """The listing is of name:unit:phase."""
    channels = [Channel(n, *text.split(":")) for n, text in enumerate(listing.split(","), 1)]
    return choose(channels, wanted, connection)


@pytest.mark.parametrize(
    ("listing", "numbers"),
    [
        ("Ia,Ib,Ic,Vc,Va,Vb,Vn", [5, 6, 4]),
        ("UL1,UL2,UL3,IL1,IL2,IL3,P1,P2,P3", [1, 2, 3]),
        ("U1,U2,U3,U4", [1, 2, 3]),
        ("V11,V12,V13", [1, 2, 3]),
        ("Vu,Vv,Vw", [1, 2, 3]),
        ("BC feeder Va,BC feeder Vb,BC feeder Vc", [1, 2, 3]),
        ("Va RMS,Vb RMS,Vc RMS,Va,Vb,Vc", [4, 5, 6]),
        ("Van,Van Angle,Vbn,Vbn Angle,Vcn,Vcn Angle,VA,VB,VC", [7, 8, 9]),
        ("Vab,Vbc,Vca,Van,Vbn,Vcn", [4, 5, 6]),
        ("x:A:A,grey:kV:C,brown:kV:A,black:kV:B,earth:V:N", [3, 4, 2]),
        ("Trip1:V,Trip2:V,Trip3:V,Ua:V,Ub:V,Uc:V", [4, 5, 6]),
        ("brown,black,grey", [1, 2, 3]),
    ],
)
def test_the_phase_voltages_are_found(listing, numbers):
    choice = chosen(listing)
    assert ([c.number for c in choice.channels], choice.connection) == (numbers, "four-wire")


@pytest.mark.parametrize(
    "listing",
    [
        "Vab,Vbc,Vca",
        "U12,U23,U31",
        "U_L1-L2,U_L2-L3,U_L3-L1",
        "Bus VRS,Bus VST,Bus VTR",
        "V RY,V YB,V BR",
        "Vll1,Vll2,Vll3",
        "one:V:AB,two:V:BC,three:V:CA",
        "U1:V:AB,U2:V:BC,U3:V:CA",
    ],
)
@pytest.mark.parametrize("wanted", [None, ["1", "2", "3"]])
def test_line_voltages_are_never_taken_for_phase_voltages(listing, wanted):
    choice = chosen(listing, wanted)
    assert ([c.number for c in choice.channels], choice.connection) == ([1, 2, 3], "three-wire")


def test_the_numbers_of_inputs_are_no_pairs_of_phases():
    assert chosen("column 12,column 23,column 31", ["1", "2", "3"]).connection == "four-wire"


def test_a_line_voltage_the_other_way_round_is_negated():
    choice = chosen("Uab,Uac,Ubc")
    assert ([c.name for c in choice.channels], choice.gains) == (["Uab", "Ubc", "Uac"], [1, 1, -1])


def test_the_connection_that_is_given_wins():
    assert chosen("Va,Vb,Vc,Vab,Vbc,Vca", connection="three-wire").channels[0].name == "Vab"
    assert "warning" in chosen("Vab,Vbc,Vca", connection="four-wire").notes[0]
    assert [c.name for c in chosen("I,U", connection="single-phase").channels] == ["U"]


@pytest.mark.parametrize(
    ("listing", "wanted", "cause"),
    [
        ("Va1,Vb1,Vc1,Va2,Vb2,Vc2", None, "1,2,3 (Va1, Vb1, Vc1) or 4,5,6 (Va2, Vb2, Vc2)"),
        ("Ua,Ub,Uc,Ua,Ub,Uc", None, "several sets"),
        (",".join(f"B{n}U{p}" for n in range(9) for p in "abc"), None, "1,2,3 (B0Ua, B0Ub, B0Uc)"),
        ("CH1,CH2,CH3,CH4", None, "any of 1: CH1, 2: CH2, 3: CH3, 4: CH4"),
        ("U1,U2,U3,U4,U5,U6", None, "any of"),
        (",".join(f"column {n}" for n in range(2, 24)), None, "any of"),
        (",".join(f"U{n}" for n in range(1, 24)), None, "any of"),
        ("Ia,Ib,Ic", None, "cannot find three"),
        ("Va,Vb,Vn", None, "cannot find three"),
        ("Va,Vb,temperature", None, "cannot find three"),
        ("Vab,Vbc,Vc", None, "may mix line and phase"),
        ("Va:V,Vb:V,Vc:pu", None, "differ in unit"),
        ("Va,Vb,Vc", ["Va", "Va", "Vb"], "three different"),
        ("Ua,Ub,Uc,Ua", ["Ua", "Ub", "Uc"], "several channels are called 'Ua'"),
    ],
)
def test_a_doubt_is_named(listing, wanted, cause):
    with pytest.raises(RecordingError) as caught:
        chosen(listing, wanted)
    assert cause in str(caught.value)
