"""One boot serves every test. `run` names the root and the packages in the environment."""
import os

import pytest

from disk import make_disk
from guest import Guest
from service import TONE, Service


@pytest.fixture(scope="session")
def guest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("machine")
    packages = {"current.deb": os.environ["OCTAVO_PACKAGE"],
                "old.deb": os.environ["OCTAVO_OLD_PACKAGE"]}
    make_disk(folder, os.environ["OCTAVO_ROOT"], packages, {"tone.raw": TONE})
    guest = Guest(folder)
    guest.run("systemd-run --unit tone sh -c "
              "'while cat /srv/tone.raw; do :; done | aplay -q -D hw:Loopback,0 -f dat'")
    yield guest
    guest.power_off()
    (folder / "disk").unlink()


@pytest.fixture
def service(guest):
    """Stopped and without state, however the last test left it."""
    yield Service(guest)
    # pytest shows it when the test has failed. journalctl fails if the unit has never logged.
    print(guest.attempt("journalctl --quiet --cursor-file /run/journal-cursor --unit octavo")[1])
    guest.run("""systemctl stop 'octavo*'
                 rm -rf /var/lib/octavo /etc/octavo/presets
                 echo 1 >/sys/bus/usb/devices/1-1/authorized""")


@pytest.fixture
def absent(service):
    service.erase()
    yield service
    service.erase()


@pytest.fixture
def playing(guest, service):
    """The current package, whose config has a filter of -6 dB."""
    if guest.attempt("test -e /usr/bin/octavo")[0] != 0:
        service.install("current")
    service.start(gain=-6)
    return service
