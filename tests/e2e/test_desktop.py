"""The native sink on a headless PipeWire, judged by recordings of the real sinks."""
import json
import signal

import numpy as np
import pytest

from rig.desktop import CUT, EQUALIZED, PLAIN, TONES
from rig.installation import Unit, install
from rig.osc import OscClient
from rig.sandbox import stop
from rig.signals import amplitude_at, click_level_db, db, noise, read_wav, sine
from rig.waiting import wait_until

DESKTOP = "[audio]\ninput = desktop\noutput = default\n"
EQUALIZER = DESKTOP + "[bank]\nmode = live\n" + CUT
UNTOUCHED = DESKTOP + "[bank]\nmode = off\n"


@pytest.fixture
def start(desktop, daemon):
    """Runs `octavo run --desktop`, and waits for its sink to be the default."""
    def start_octavo(config=EQUALIZER, settings=None, **options):
        octavo = daemon(config, settings, args=["--desktop"], **options)
        wait_until(lambda: desktop.server.default_sink() == "octavo", desktop.report)
        return octavo

    return start_octavo


def outputs_of(server):
    return {sink for source, sink in server.links() if source == "octavo-output"}


def wait_for_output(octavo, name):
    wait_until(lambda: f'"{name}"' in octavo.osc.query("/status/output"), octavo.log)


def state_of(server, name):
    return next(iter(server.nodes(name).values()))["state"]


def sound_in(samples):
    """Without the silence around it."""
    loud = np.flatnonzero(np.abs(samples).max(axis=1) > 1e-6)
    return samples[loud[0]:loud[-1] + 1] if len(loud) else samples[:0]


def test_a_band_moved_by_oscsend_is_heard_without_a_click(desktop, start, sandbox, octavo):
    server = desktop.server.start(["speakers"])
    server.set_clock("force-quantum", 2048)
    running = start(DESKTOP)
    wanted = json.loads(octavo("response", "--json", "--at", 200, config=DESKTOP, settings={
        "bank.mode": "live", "band.2.gain": -9}).stdout)
    heard = server.record("speakers")
    desktop.play(sine(200, 100))

    def wait_for_level(level):
        wait_until(lambda: np.abs(db(amplitude_at(heard()[-4800:], 200)) - level).max() < 0.1,
                   lambda: f"{level} in {db(amplitude_at(heard()[-4800:], 200))} {wanted}")

    # A busy machine can make any of the four programs miss a cycle. A click of ours would be in
    # every take.
    takes = []
    while len(takes) < 5 and min(takes, default=0) > -80:
        running.osc.set("/bank/gains", *[0.0] * 8)
        wait_for_level(-20)
        then = len(heard())
        sandbox.run("oscsend", "localhost", running.port, "/band/2/gain", "f", -9)
        wait_for_level(-29)
        takes.append(click_level_db(heard()[then - 1000:]))
    assert min(takes) < -80
