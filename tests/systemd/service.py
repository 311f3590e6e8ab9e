"""Octavo's package and unit in the guest, between a tone on the loopback card and the USB card."""
import numpy as np
import pytest

from guest import RATE
from rig.signals import amplitude_at, click_level_db, db, sine

CONFIG = "/etc/octavo/octavo.ini"
# At 1000 Hz a lost USB packet would be one whole period, and leave no trace.
TONE_HZ = 997
TONE = np.round(sine(TONE_HZ, seconds=10) * 32768).astype("<i2").tobytes()
TONE_DB = -20


def config_text(gain):
    return f"""
[audio]
input = alsa:hw:CARD=Loopback,DEV=1
output = alsa:hw:CARD=Audio,DEV=0
block = 1024

[bank]
mode = off

[filter.tone]
freq = {TONE_HZ}
gain = {gain}
"""


def stereo(gain):
    """What `heard_gain` should equal."""
    return pytest.approx([gain, gain], abs=0.1)


class Service:
    def __init__(self, guest):
        self.guest = guest

    def install(self, name):
        """If the shipped config has changed too, dpkg asks; this gives its default answer."""
        self.guest.run(f"dpkg --force-confold --install /srv/{name}.deb")

    def erase(self):
        self.guest.run("dpkg --purge octavo; rm -rf /etc/octavo /var/lib/octavo")

    def configure(self, gain):
        self.guest.write(CONFIG, config_text(gain))

    def start(self, gain):
        self.configure(gain)
        self.guest.run("systemctl start octavo")
        self.wait_for_state("running")

    def wait_for_state(self, state):
        self.guest.wait_for("octavo get status.state", state)

    def show(self, name):
        return self.guest.run(f"systemctl show --value --property {name} octavo")

    def set_and_save_volume(self, volume):
        self.guest.run(f"octavo set output.volume {volume}")
        self.guest.wait_for("grep -h -m 1 ^volume /var/lib/octavo/*.state", f"volume = {volume}")

    def heard_gain(self):
        """From the loopback card to the USB card, in dB, for each channel."""
        heard = self.guest.listen(1)
        assert len(heard) > RATE / 2, "The USB card is not playing."
        assert click_level_db(heard) < -70, "The tone has a click or a gap."
        return list(db(amplitude_at(heard, TONE_HZ)) - TONE_DB)
