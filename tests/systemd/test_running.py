"""The service plays, reloads, and outlasts a lost card, a crash and a hang."""
import pytest

from service import stereo


def test_the_tone_arrives_through_the_filter(playing):
    assert playing.heard_gain() == stereo(-6)


def test_it_runs_as_octavo_at_real_time_priority(guest, playing):
    threads = guest.run(f"ps -L -o user=,class= -p {playing.show('MainPID')}").splitlines()
    assert {tuple(thread.split()) for thread in threads} == {("octavo", "TS"), ("octavo", "FF")}


def test_a_reload_changes_the_sound_without_a_restart(guest, playing):
    process = playing.show("MainPID")
    playing.configure(gain=3)
    assert playing.heard_gain() == stereo(-6)
    guest.run("systemctl reload octavo")
    assert playing.heard_gain() == stereo(3)
    assert playing.show("MainPID") == process


def test_a_bad_config_fails_the_reload_and_the_sound_goes_on(guest, playing):
    process = playing.show("MainPID")
    playing.configure(gain="loud")
    assert guest.attempt("systemctl reload octavo")[0] != 0
    assert playing.heard_gain() == stereo(-6)
    assert (playing.show("ActiveState"), playing.show("MainPID")) == ("active", process)


def test_an_unplugged_card_is_waited_for_and_plays_again(guest, playing):
    process = playing.show("MainPID")
    guest.run("echo 0 >/sys/bus/usb/devices/1-1/authorized")
    playing.wait_for_state("waiting")
    assert playing.show("ActiveState") == "active"
    assert "waiting" in playing.show("StatusText").lower()
    guest.run("echo 1 >/sys/bus/usb/devices/1-1/authorized")
    playing.wait_for_state("running")
    assert playing.heard_gain() == stereo(-6)
    assert playing.show("MainPID") == process


@pytest.mark.parametrize("signal, result", [("KILL", "signal"), ("STOP", "watchdog")])
def test_it_is_restarted_with_the_live_volume(guest, playing, signal, result):
    playing.set_and_save_volume(-10)
    process, invocation = playing.show("MainPID"), playing.show("InvocationID")
    guest.run(f"kill -{signal} {process}")
    guest.wait_for("systemctl show --value --property NRestarts octavo", "1", seconds=60)
    playing.wait_for_state("running")
    assert playing.heard_gain() == stereo(-16)
    assert f"Failed with result '{result}'" in guest.run(f"journalctl INVOCATION_ID={invocation}")


def test_the_watchdog_spares_it_while_it_plays(guest, playing):
    process = playing.show("MainPID")
    # Past WatchdogSec, and the time that a restart takes.
    guest.run("sleep 35")
    assert playing.show("MainPID") == process
