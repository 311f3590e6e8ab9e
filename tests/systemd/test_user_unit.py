"""The user unit in a login's own systemd, with Debian's PipeWire playing to the USB card."""
import shlex

import pytest

from rig.signals import amplitude_at, db
from service import TONE_DB, TONE_HZ, stereo

CUT = f"[filter.tone]\nfreq = {TONE_HZ}\ngain = -6\n"
# QEMU's card does not turn down by the decibels that it reports. WirePlumber 0.4 reads the first.
SOFT_MIXER = {
    "main.lua.d/51-soft.lua": 'table.insert(alsa_monitor.rules, { matches = {{{ "device.name", '
    '"matches", "alsa_card.*" }}}, apply_properties = { ["api.alsa.soft-mixer"] = true } })',
    "wireplumber.conf.d/soft.conf": 'monitor.alsa.rules = [{ matches = [{ device.name = '
    '"~alsa_card.*" }], actions = { update-props = { api.alsa.soft-mixer = true } } }]',
}


def as_user(command):
    return ("runuser -u listener -- env XDG_RUNTIME_DIR=/run/user/1000 "
            f"bash -ec {shlex.quote('cd; ' + command)}")


@pytest.fixture
def login(guest, absent):
    absent.install("current")
    guest.run("useradd --create-home --uid 1000 --groups audio listener")
    for name, text in SOFT_MIXER.items():
        guest.run(as_user(f"install -D /dev/stdin .config/wireplumber/{name} <<<'{text}'"))
    guest.run("systemctl start user@1000")
    yield lambda command: guest.run(as_user(command))
    print(guest.attempt("journalctl --quiet _UID=1000")[1])
    guest.run("systemctl stop user@1000; userdel --remove listener")


def test_it_equalizes_and_a_crash_keeps_the_level_of_the_card(guest, login):
    def gain_of(heard):
        return list(db(amplitude_at(heard[-4800:], TONE_HZ)) - TONE_DB)

    def choose(pattern):
        names = f"pw-link --input | cut -d : -f 1 | grep -x '{pattern}' | uniq"
        guest.wait_for(as_user(f"{names} | wc -l"), "1", seconds=60)
        name = login(names)
        login(f"""pw-metadata 0 default.configured.audio.sink '{{"name": "{name}"}}' \
                  Spa:String:JSON""")
        guest.wait_for(as_user("pw-metadata 0 default.audio.sink | cut -s -d '\"' -f 4"), name,
                       seconds=60)

    choose("alsa_output.usb.*")
    login("wpctl set-volume @DEFAULT_AUDIO_SINK@ 1; systemctl --user start octavo")
    guest.wait_for("octavo get status.state", "running")
    login(f"echo '{CUT}' >>.config/octavo/octavo.ini; systemctl --user reload octavo")
    choose("octavo")
    login("""wpctl set-volume @DEFAULT_AUDIO_SINK@ 0.5
             systemd-run --user sh -c 'while cat /srv/tone.raw; do :; done |
                 aplay -q -D pipewire -f dat'
             sleep 3""")
    volume = db(0.5 ** 3)
    assert gain_of(guest.listen(1)) == stereo(volume - 6)

    crash = guest.hear(as_user("pkill -9 octavo; sleep 1.5"))
    assert gain_of(crash) == stereo(volume)
    restart = guest.hear("sleep 10")
    assert gain_of(restart) == stereo(volume - 6)
    assert db(max(abs(crash).max(), abs(restart).max())) < TONE_DB + volume + 1
