"""mosquitto, and Home Assistant's own MQTT integration."""

import json
import os
import resource
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import ANY

import pytest

from bench.peers import HOST, fetch, free_port, gateway, mosquitto, program, wait_for
from support.gateway import AWKWARD, api, dip
from support.subscriber import subscribed

SECRET = "hunter2 ß"


def test_every_record_is_its_json_line_and_the_will_marks_a_kill(tmp_path, stack, board):
    port = free_port()
    stack.enter_context(mosquitto(tmp_path, port))
    heard = stack.enter_context(subscribed(port))
    options = f"--device=a/#={board.port}", f"--mqtt=mqtt://{HOST}:{port}"
    with gateway(tmp_path, free_port(), *options):
        wait_for(lambda: heard.records("reading"))
        board.say(dip(1), {"type": "later", "pst": [0.1, None, 0.3]})
        (later,) = wait_for(lambda: heard.records("later"))
        wait_for(lambda: heard.payloads("/availability")[-1:] == ["online"])
        assert heard.records("reading")[0].items() >= (board.reading | {"t_s": ANY}).items()
        assert (later["pst"], heard.records("event")[0]["extreme_v"]) == ([0.1, None, 0.3], 1)
        assert "pqmeter/a%2F%23/event" in {message.topic for message in heard}
        board.unplug()
        wait_for(lambda: heard.payloads("/availability")[-1] == "offline")
    wait_for(
        lambda: [m.payload for m in heard if "/_gateway/" in m.topic] == [b"online", b"offline"]
    )


def test_events_outlast_a_broker_that_hangs_and_dies_and_a_kill_of_the_gateway(
    tmp_path, stack, board
):
    port, web = free_port(), free_port()
    options = f"--device=main={board.port}", f"--mqtt=mqtt://{HOST}:{port}"

    def stored(count):
        return wait_for(lambda: len(events := api(web, "events")) == count and events)

    with ExitStack() as first:
        broker = first.enter_context(mosquitto(tmp_path, port))
        with gateway(tmp_path, web, *options):
            wait_for(lambda: b'pqmeter_part_up{part="mqtt"} 1' in fetch(web, "/metrics")[1])
            wait_for(lambda: api(web, "latest")["reading"])
            broker.send_signal(signal.SIGSTOP)  # so these are sent, and never acknowledged
            board.say(*map(dip, range(10)))
            stored(10)
            first.close()
            board.say(*map(dip, range(10, 20)))
            events = stored(20)
            wait_for(lambda: "mqtt" in api(web, "meters")["faults"])
    stack.enter_context(mosquitto(tmp_path, port))
    heard = stack.enter_context(subscribed(port))
    with gateway(tmp_path, web, *options):
        wait_for(lambda: len(heard.records("event")) >= 20)
    delivered = {each["id"]: each["extreme_v"] for each in heard.records("event")}
    assert delivered == {each["id"]: each["extreme_v"] for each in events}


def test_a_disk_that_takes_no_more_stops_no_output_and_loses_no_event(tmp_path, stack, board):
    def limit_files(size):
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    port, web = free_port(), free_port()
    stack.enter_context(mosquitto(tmp_path, port))
    heard = stack.enter_context(subscribed(port))
    options = f"--device=main={board.port}", f"--mqtt=mqtt://{HOST}:{port}"
    process = stack.enter_context(gateway(tmp_path, web, *options))
    wait_for(lambda: heard.records("reading"))
    limit_files(1)  # its log too
    assert "cannot write" in wait_for(lambda: api(web, "meters")["faults"].get("history"))
    heard.clear()
    board.say(dip(1))
    event, *_ = wait_for(lambda: heard.records("reading") and heard.records("event"))
    limit_files(resource.RLIM_INFINITY)
    assert [each["id"] for each in wait_for(lambda: api(web, "events"))] == [event["id"]]
    wait_for(lambda: not api(web, "meters")["faults"])
    process.terminate()
    assert process.wait() == 0
    wait_for(lambda: heard.payloads("/availability")[-1:] == ["offline"])


def test_tls_and_a_password_that_reaches_no_log(tmp_path, stack, board):
    port, plain, web = free_port(), free_port(), free_port()
    key, certificate, users = (tmp_path / name for name in ("key", "ca.pem", "users"))
    request = f"req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:{HOST}"
    for command in (
        [program("openssl"), *request.split(), "-keyout", key, "-out", certificate],
        [program("mosquitto_passwd"), "-b", "-c", users, "mill", SECRET],
    ):
        subprocess.run(command, check=True, capture_output=True)
    settings = (
        f"certfile {certificate}\nkeyfile {key}\nlistener {plain} {HOST}\npassword_file {users}"
    )
    stack.enter_context(mosquitto(tmp_path, port, settings))
    heard = wait_for(lambda: [stack.enter_context(subscribed(plain, login=("mill", SECRET)))])[0]
    (tmp_path / "password").write_text(f"{SECRET}\n")
    (tmp_path / "gateway.toml").write_text('[mqtt]\npassword_file = "password"\nca_file = "ca.pem"')
    options = f"--device=main={board.port}", f"--mqtt=mqtts://mill@{HOST}:{port}"
    config = f"--config={tmp_path / 'gateway.toml'}"

    for more, password, cause in (((), SECRET, "verify failed"), ((config,), "hunter3", "refused")):
        with gateway(tmp_path, web, *options, *more, PQMETER_MQTT_PASSWORD=password):
            assert cause in wait_for(lambda: api(web, "meters")["faults"].get("mqtt"))
    assert not heard
    with gateway(tmp_path, web, *options, config):
        wait_for(lambda: heard.records("reading"))
        board.say(dip(1))
        wait_for(lambda: heard.records("event"))
    assert "hunter" not in (tmp_path / "gateway.log").read_text()


@pytest.fixture
def home_assistant(tmp_path, stack):
    """Starts it on a broker, and gives a function that returns its entities by name."""
    if not (python := os.environ.get("PQMETER_HOME_ASSISTANT")):
        pytest.skip("PQMETER_HOME_ASSISTANT names no Python; `make test-peers` installs one")

    def start(port):
        (tmp_path / "configuration.yaml").touch()
        command = [python, "-I", Path(__file__).with_name("home_assistant.py"), tmp_path, str(port)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        process = stack.enter_context(subprocess.Popen(command, **pipes))
        stack.callback(process.kill)

        def entities():
            print(file=process.stdin, flush=True)
            answer = json.loads(process.stdout.readline())
            assert answer["warnings"] == []
            return {
                name.removeprefix(f"{AWKWARD} "): e
                for name, e in answer["entities"].items()
                if name != "Home"
            }

        return entities

    return start


def test_home_assistant_shows_values_unknowns_alarms_and_events(
    tmp_path, stack, board, home_assistant
):
    def shows(**wanted):
        def is_so():
            states = {name.replace(" ", "_"): each["state"] for name, each in entities().items()}
            return states.items() >= wanted.items()

        wait_for(is_so)

    port = free_port()
    stack.enter_context(mosquitto(tmp_path, port))
    discovery = stack.enter_context(subscribed(port, "homeassistant/sensor/+/v_pos/config"))
    (tmp_path / "gateway.toml").write_text(f"[devices]\n'{AWKWARD}' = '{board.port}'", "utf-8")
    options = f"--config={tmp_path / 'gateway.toml'}", f"--mqtt=mqtt://{HOST}:{port}"
    with gateway(tmp_path, free_port(), *options):
        wait_for(lambda: discovery)
        entities = home_assistant(port)
        shows(Frequency="50.0", RMS_B="230.0", Line_voltage_CA="400.0", Unbalance_alarm="off")
        shows(Frequency_bound="unknown", Status="locked", Voltage_event="unknown")
        assert entities()["Frequency"].items() >= {"device_class": "frequency"}.items()
        assert len(entities()) == 33
        wait_for(lambda: len(discovery) > 1)  # again, at its birth

        for record, event_type in ((dip(99), "dip"), (dip(1) | {"kind": "{{ 1 }}"}, "other")):
            board.say(record)
            wait_for(lambda sought=event_type: entities()["Voltage event"]["event_type"] == sought)
            assert entities()["Voltage event"]["extreme_v"] == record["extreme_v"]
        board.say({"type": "alarm", "kind": "unbalance", "active": True})
        shows(Unbalance_alarm="on")

        board.reading |= {"status": "no_signal", "frequency_hz": None, "v_rms": None}
        shows(Frequency="unknown", RMS_B="unknown", Status="no_signal")
    shows(Frequency="unavailable", Voltage_event="unavailable")
    with gateway(tmp_path, free_port(), *options):
        shows(Status="no_signal")
        board.unplug()
        shows(Status="unavailable")
