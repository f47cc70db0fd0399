"""What each output makes of a meter. tests/peers has the real programs read it."""

import math
import socket
import struct
import threading
from contextlib import ExitStack, contextmanager

import pytest
from prometheus_client.parser import text_string_to_metric_families

from bench.peers import wait_for
from pqmeter.gateway import live_meter
from pqmeter.gateway.outputs import home_assistant, modbus, topics
from pqmeter.gateway.outputs.line_protocol import point
from pqmeter.gateway.outputs.metrics import Metrics
from support import logs
from support.gateway import AWKWARD, LINE_VOLTS, parts_in


@pytest.fixture
def parts(tmp_path, monkeypatch):
    monkeypatch.setattr(live_meter, "SILENCE_S", math.inf)
    with parts_in(tmp_path, names=(AWKWARD, "dead")) as parts:
        parts.take(logs.reading(1, frequency_bound_hz=0.002, **LINE_VOLTS))
        yield parts


def samples(parts):
    text = Metrics(parts.meters, parts.journal, parts.health).text().decode()
    return {
        (sample.name.removeprefix("pqmeter_"), *sorted(sample.labels.values())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


def test_the_metrics_have_what_is_known_and_nothing_else(parts):
    known = samples(parts)
    assert (known["frequency_hertz", AWKWARD], known["line_volts", AWKWARD, "bc"]) == (50, 399)
    assert (known["frequency_bound_hertz", AWKWARD], known["up", "dead"]) == (0.002, 0)
    assert not {("sequence_bound_volts", AWKWARD), ("frequency_hertz", "dead")} & known.keys()
    parts.take(logs.reading(2, status="acquiring", v_rms=[231.0, None, "?"]))
    known = samples(parts)
    assert ("frequency_hertz", AWKWARD) not in known
    assert [key[2] for key in known if key[0] == "rms_volts"] == ["a"]


def test_flicker_and_spectra_are_given_until_newer_ones_are_overdue(parts):
    spectrum = logs.harmonics(597, {50: 0.3}, interval="3s", aliased_from=30)
    parts.take(logs.flicker(0, plt=None), spectrum, logs.signal(597, 2.5), logs.rapid_change(599))
    parts.take(logs.reading(600, flags=["demo"]))
    known, state = samples(parts), home_assistant.state(parts.meter)
    assert (known["harmonic_percent", "50", AWKWARD, "c"], known["demo", AWKWARD]) == (0.3, 1)
    assert (known["aliased_from_order", AWKWARD], known["flicker_pst", AWKWARD, "a"]) == (30, 0.5)
    assert known["events_total", AWKWARD, "rapid_change"] == 1
    assert (state["plt_b"], state["plt_c"], state["signalling_pct_b"]) == (0.4, None, 2.5)
    parts.take(logs.reading(1300))
    assert not {"harmonic_percent", "flicker_pst"} & {key[0] for key in samples(parts)}


def test_an_interharmonic_is_named_after_the_order_below_it():
    assert "a_pct_1=0.2,a_pct_2=0.1" in point("main", logs.signal(0, 1), 0)


def test_a_meter_that_falls_silent_has_no_values(parts, monkeypatch):
    monkeypatch.setattr(live_meter, "SILENCE_S", 0)
    assert samples(parts)["up", AWKWARD] == 0
    assert set(home_assistant.state(parts.meter).values()) == {None}


def test_no_two_names_share_a_topic_or_an_entity():
    names = ["a b", "a_b", "a/b", "a%2Fb", "a+b", "a#b", "a_20_b", "äb", AWKWARD]
    levels = {tuple(topics.record(name, "event").split("/")) for name in names}
    assert [len(each) for each in levels] == [3] * len(names)
    assert not {"+", "#"} & set(str(levels))
    entities = [m["unique_id"] for name in names for _, m in home_assistant.discovery(name, "id")]
    assert len(set(entities)) == len(entities)


def test_a_point_has_floats_and_texts_and_leaves_out_the_unknown():
    record = {"type": "later", "time": "", "kind": "a b\nc\\", "count": 1, "none": None}
    record |= {"flags": ['x"', "y\\"], "pst": [0.5, None, 1], "a_pct": [None, 2.5], "a b=": True}
    assert point("a,b=c d", record, 1.5) == (
        r"pqmeter_later,kind=a\ b\ c/,meter=a\,b\=c\ d "
        r'count=1.0,flags="x\" y\\",pst_a=0.5,pst_c=1.0,a_pct_3=2.5,a_b_=True 1500' + "\n"
    )


@contextmanager
def modbus_of(parts):
    """Gives a function that makes a new client."""
    stopping = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as clients:
        server = modbus.Modbus(listener, parts.meters, parts.health)
        thread = threading.Thread(target=server.run, args=[stopping])
        thread.start()
        try:
            address = listener.getsockname()
            yield lambda: clients.enter_context(socket.create_connection(address, 60))
        finally:
            stopping.set()
            thread.join()


def ask(client, unit, address, count, function=3):
    client.sendall(struct.pack(">HHHBBHH", 9, 0, 6, unit, function, address, count))
    transaction, _, length, echoed = struct.unpack(">HHHB", client.recv(7, socket.MSG_WAITALL))
    assert (transaction, echoed) == (9, unit)
    return client.recv(length - 1, socket.MSG_WAITALL)


def test_modbus_counts_units_from_one_and_is_read_only(parts):
    with modbus_of(parts) as connect:
        client = connect()
        volts = struct.unpack(">9f", ask(client, 1, 40080, 18)[2:])
        assert volts == (230, 230, 230, 230, 399, 398, 399, 400, 50)
        assert struct.unpack(">f", ask(client, 1, 40224, 2)[2:]) == pytest.approx([0.002])
        assert all(map(math.isnan, struct.unpack(">9f", ask(client, 2, 40080, 18)[2:])))
        assert ask(client, 3, 40080, 2) == b"\x83\x0a"
        assert ask(client, 1, 40080, 2, function=6) == b"\x86\x01"
        parts.meter.connection["settings"]["connection"] = "three-wire"
        assert math.isnan(struct.unpack(">f", ask(client, 1, 40082, 2)[2:])[0])


def test_modbus_drops_a_stalled_client_and_those_over_its_limit(parts, monkeypatch):
    monkeypatch.setattr(modbus, "PATIENCE_S", 0.2)
    monkeypatch.setattr(modbus, "MOST_CONNECTIONS", 3)
    with modbus_of(parts) as connect:
        good, stalled, foreign, excess = (connect() for _ in range(4))
        assert excess.recv(1) == b""
        stalled.sendall(b"\0")
        foreign.sendall(b"GET / H")
        assert stalled.recv(1) == foreign.recv(1) == b""
        assert ask(good, 1, 40000, 2)[2:] == b"SunS"
        wait_for(lambda: list(parts.health.dropped().values()) == [1, 1, 1])
