"""The recipe of docs/desktop.md, with the installed files, on a headless PipeWire."""
import json
from pathlib import Path

import numpy as np
import pytest

from rig.installation import Unit, give_ports, install
from rig.sandbox import stop
from rig.signals import amplitude_at, db, sine, write_wav
from rig.waiting import wait_until

CUT = "[filter.cut]\ntype = peak\nfreq = 1000\ngain = -12\nq = 4\n"


class Desktop:
    def __init__(self, sandbox, server, folder):
        self.sandbox, self.server, self.folder = sandbox, server, folder
        prefix = install(sandbox, folder / "prefix")
        self.home = Path(sandbox.env["XDG_CONFIG_HOME"])
        sandbox.run("cp", "-rn", f"{prefix}/share/octavo/desktop/.", self.home)
        self.unit = Unit(prefix / "share/systemd/user/octavo.service", E=self.home)
        with open(sandbox.env["ALSA_CONFIG_PATH"], "a") as alsa:
            alsa.write(Path("/usr/share/alsa/alsa.conf.d/50-pipewire.conf").read_text())

    def start(self, sinks, output=None):
        """Start PipeWire with Octavo's sink as the default, and a program that plays two tones."""
        self.server.start(sinks)
        self.play()
        self.start_octavo(output)

    def play(self):
        self.wait_for_ports("octavo")
        command = "wpctl", "set-default", self.node("octavo")
        wait_until(lambda: self.sandbox.run(*command, check=False).returncode == 0, "WirePlumber")
        tones = write_wav(self.folder / "tones.wav", sine(100, 60) + sine(1000, 60))
        self.player = self.sandbox.spawn("pw-play", tones, log=self.folder / "play.log")
        wait_until(lambda: ("pw-play", "octavo") in self.links(), "the player")

    def play_anew(self):
        """On PipeWire 0.3.65 a running pw-play can fall silent when a new sink joins its graph."""
        self.osc.wait_for("/status/state", "running")
        stop(self.player)
        wait_until(lambda: ("pw-play", "octavo") not in self.links(), "the player to go")
        self.play()

    def start_octavo(self, output=None):
        config = self.home / "octavo/octavo.ini"
        text = config.read_text() + CUT
        config.write_text(text.replace("\noutput = alsa:pipewire\n",
                                       f"\noutput = {output or 'alsa:pipewire'}\n"))
        self.osc, _ = give_ports(self.sandbox, config)
        self.log = self.folder / "daemon.log"
        self.unit.start(self.sandbox, self.log)

    def graph(self):
        # Objects that change meanwhile follow as further documents.
        objects = json.JSONDecoder().raw_decode(self.sandbox.run("pw-dump").stdout)[0]
        return {kind: {item["id"]: item["info"] for item in objects
                       if item.get("type", "").endswith(kind) and item.get("info")}
                for kind in ("Node", "Link")}

    def node(self, name):
        return wait_until(lambda: next((number for number, info in self.graph()["Node"].items()
                                        if info["props"].get("node.name") == name), None), name)

    def wait_for_ports(self, name):
        """A node has them once WirePlumber has taken it on."""
        wait_until(lambda: f"{name}:" in self.sandbox.run("pw-link", "--output").stdout, name)

    def links(self):
        graph = self.graph()
        names = {number: info["props"].get("node.name") for number, info in graph["Node"].items()}
        return {(names.get(link["output-node-id"]), names.get(link["input-node-id"]))
                for link in graph["Link"].values()}

    def add_node(self, name, kind="Audio/Sink"):
        self.sandbox.run("pw-cli", "create-node", "adapter",
                         f"{{ factory.name=support.null-audio-sink node.name={name} "
                         f"media.class={kind} object.linger=true audio.position=[FL FR] }}")
        self.wait_for_ports(name)

    def record(self, sink):
        """Returns a function that gives all that the sink was given so far."""
        raw = self.folder / f"{sink}.raw"
        with open(raw, "wb") as output:
            self.sandbox.spawn("pw-record", "--target", sink, "--format", "f32", "-P",
                               "{ stream.capture.sink=true node.dont-reconnect=true }", "-",
                               stdout=output, log=self.folder / "record.log")

        def heard():
            samples = np.fromfile(raw, "f4")
            return samples[:len(samples) // 2 * 2].reshape(-1, 2)

        wait_until(lambda: len(heard()) >= 4800, f"a recording of {sink}")
        return heard

    def expect_equalized(self, heard, gain_db=0):
        def levels():
            return np.array([db(amplitude_at(heard()[-4800:], hz)) for hz in (100, 1000)])

        wanted = np.array([[-20], [-32]]) + gain_db
        wait_until(lambda: np.abs(levels() - wanted).max() < 0.2,
                   lambda: f"{wanted} in {levels()}\n{self.links()}\n{self.log.read_text()}")

    def expect_waiting(self):
        self.osc.wait_for("/status/state", "waiting")
        wait_until(lambda: "; waiting" in self.log.read_text(), self.log.read_text)


@pytest.fixture
def desktop(sandbox, pipewire_server, tmp_path):
    return Desktop(sandbox, pipewire_server, tmp_path)


@pytest.mark.parametrize("output", [None, "alsa:pipewire:NODE=speakers"])
def test_what_programs_play_is_equalized_and_follows_the_volume_keys(desktop, output):
    desktop.start(["speakers"], output)
    heard = desktop.record("speakers")
    desktop.expect_equalized(heard)
    desktop.sandbox.run("wpctl", "set-volume", desktop.node("octavo"), "0.5")
    desktop.expect_equalized(heard, db(0.5 ** 3))  # the desktop's scale is cubic


@pytest.mark.parametrize("output", [None, "alsa:pipewire:NODE=speakers"])
def test_a_missing_output_never_makes_a_loop(desktop, output):
    desktop.start([], output)
    in_sink = desktop.record("octavo")
    desktop.expect_waiting()
    desktop.add_node("speakers")
    heard = desktop.record("speakers")
    wait_until(lambda: ("ALSA Playback", "speakers") in desktop.links(), "the output's link")
    desktop.play_anew()
    desktop.expect_equalized(heard)
    desktop.sandbox.run("pw-cli", "destroy", desktop.node("speakers"))
    desktop.osc.wait_for("/status/state", "waiting")
    then = len(in_sink())
    wait_until(lambda: len(in_sink()) > then + 2 * 48000, "two seconds without an output")

    assert [source for source, sink in desktop.links() if sink == "octavo"] == ["pw-play"]
    # Whatever came round again would add to the player's own peak.
    assert np.abs(in_sink()).max() == pytest.approx((sine(100) + sine(1000)).max(), rel=1e-3)


def test_the_sink_is_chosen_while_it_runs_and_the_next_output_takes_over(desktop):
    desktop.server.start(["headphones", "speakers"])
    desktop.start_octavo()
    desktop.osc.wait_for("/status/state", "running")
    desktop.play()
    desktop.expect_equalized(desktop.record("headphones"))
    desktop.sandbox.run("pw-cli", "destroy", desktop.node("headphones"))
    desktop.expect_equalized(desktop.record("speakers"))


def test_the_microphone_never_replaces_a_missing_sink(desktop):
    (desktop.home / "pipewire/pipewire.conf.d/octavo-sink.conf").unlink()
    desktop.server.start(["speakers"])
    desktop.add_node("microphone", "Audio/Source/Virtual")
    desktop.start_octavo()
    desktop.expect_waiting()
    assert not {source for source, _ in desktop.links()} & {"microphone", "speakers"}
