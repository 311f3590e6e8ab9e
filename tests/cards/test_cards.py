"""What the scenes of guest.sh must have left behind."""
import json
import os
import re

import numpy as np
import pytest

from machine import run_guest

SCENES = os.environ.get("OCTAVO_SCENES", "listing three_channels padded_24_bits long_input_period "
                                         "duplex_xrun busy unplugged suspended").split()
INTEGERS = np.random.default_rng(1).integers(-2 ** 23, 2 ** 23, (4800, 2)).astype("<i4")


class Scene:
    def __init__(self, folder):
        self.folder = folder
        self.log = (folder / "log").read_text()
        print(self.log)  # pytest shows it when the test has failed

    def json(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def drivers(self, name, key):
        """One parameter of each PCM that was open."""
        return re.findall(rf"(?m)^{key}: (\S+)", (self.folder / f"{name}.drivers").read_text())

    def ended_well(self):
        return (self.folder / "exit-status").read_text() == "0\n"


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    played = {"played.raw": np.tile(INTEGERS, (50, 1)).tobytes()}
    out = run_guest(tmp_path_factory.mktemp("machine"), played, SCENES)
    return lambda name: Scene(out / name) if name in SCENES else pytest.skip(f"no scene {name}")


def test_cards_are_listed(scene):
    rows = {row.get("alias"): (row["inputs"], row["outputs"])
            for row in scene("listing").json("devices")["devices"]}
    assert rows["alsa:hw:CARD=Audio,DEV=0"] == (0, 8)
    assert rows["alsa:hw:CARD=Intel,DEV=0"] == (2, 2)
    assert rows["alsa:hw:CARD=Loopback,DEV=1"] == (32, 32)


def test_a_user_outside_the_group_audio_is_told(scene):
    assert "group audio" in scene("listing").log


def test_three_channels_play_on_a_card_that_takes_two_six_or_eight(scene):
    played = scene("three_channels")
    assert played.drivers("playing", "channels") == ["6"]
    assert played.json("playing")["state"] == "running"
    assert played.json("playing")["xruns"] == 0
    assert "real-time priority" in played.log and played.ended_well()


def test_24_bits_in_32_pass_unchanged(scene):
    heard = np.fromfile(scene("padded_24_bits").folder / "heard.raw", "<i4")
    assert (np.tile(INTEGERS, (10, 1)) << 8).tobytes() in (heard << 8).tobytes()


def test_an_input_with_a_longer_period_than_asked_for_has_no_dropouts(scene):
    played = scene("long_input_period")
    assert "separate clocks" in played.log
    assert sorted(played.drivers("playing", "period_size")) == ["1024", "256"]
    assert played.json("playing")["xruns"] == 0


def test_period_and_latency_are_the_drivers(scene):
    played = scene("duplex_xrun")
    assert played.drivers("before", "period_size") == ["512", "512"]
    assert played.drivers("before", "buffer_size") == ["1536", "1536"]
    assert "blocks of 512" in played.log
    # Both directions start together with the output's buffer full, so that is the delay.
    assert "32.0 in the devices" in played.log


def test_an_xrun_is_counted_and_outlasted(scene):
    played = scene("duplex_xrun")
    before, after, later = (played.json(name)["xruns"] for name in ("before", "after", "later"))
    assert 0 == before < after == later
    assert played.json("after")["state"] == "running" and "waiting" not in played.log


def test_a_busy_card_is_waited_for(scene):
    played = scene("busy")
    assert "another program is using it" in played.log
    assert played.json("playing")["state"] == "running"


def test_unplugging_does_not_stop_the_machine(scene):
    played = scene("unplugged")
    assert [played.json(name)["state"] for name in ("without", "again")] == ["waiting", "running"]
    assert played.drivers("without", "rate") == [] and played.drivers("again", "rate") == ["48000"]
    assert played.ended_well()


def test_sound_returns_after_a_suspend(scene):
    played = scene("suspended")
    assert "Playing" in played.log and played.json("again")["state"] == "running"
    assert played.ended_well()
