"""What the kernel lets the service touch. File modes allow all of it, so only the unit forbids."""
from service import CONFIG, config_text, stereo

AS_OCTAVO = "setpriv --reuid octavo --regid octavo --init-groups"


def test_it_cannot_write_its_config(guest, playing):
    guest.run(f"chown octavo {CONFIG}")
    append = f"{AS_OCTAVO} sh -c 'echo >>{CONFIG}'"
    outside = guest.attempt(append)
    inside = guest.attempt(f"nsenter --mount --target {playing.show('MainPID')} {append}")
    guest.run(f"chown root {CONFIG}")
    assert outside == (0, "")
    assert "Read-only file system" in inside[1]


def test_it_cannot_read_a_filter_file_under_home(guest, playing):
    def reload_with_import(folder):
        guest.write(f"{folder}/cut.txt", "Filter 1: ON PK Fc 1000 Hz Gain -4 dB Q 1\n")
        guest.write(CONFIG, config_text(-6) + f"[import.cut]\nfile = {folder}/cut.txt\n")
        guest.run(f"{AS_OCTAVO} octavo check -c {CONFIG}")
        return guest.attempt("octavo set reload")

    status, message = reload_with_import("/home")
    assert status != 0 and "/home/cut.txt" in message
    assert playing.heard_gain() == stereo(-6)
    assert reload_with_import("/srv")[0] == 0
    assert playing.heard_gain() == stereo(-10)


def test_it_has_no_capabilities_and_its_system_calls_are_filtered(guest, playing):
    status = guest.run(f"cat /proc/{playing.show('MainPID')}/status").splitlines()
    assert {"CapBnd:\t0000000000000000", "NoNewPrivs:\t1", "Seccomp:\t2"} <= set(status)


def test_it_can_save_a_preset_and_its_state(guest, playing):
    guest.run("octavo set preset.save night")
    assert "gain = -6" in guest.run("cat /etc/octavo/presets/night.ini")
    playing.set_and_save_volume(-10)
