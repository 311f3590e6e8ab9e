"""Installing, upgrading and purging under a running systemd."""
from service import CONFIG, config_text, stereo


def test_installing_neither_starts_nor_enables(absent):
    absent.install("current")
    assert absent.show("LoadState") == "loaded"
    assert absent.show("ActiveState") == "inactive"
    assert absent.show("UnitFileState") == "disabled"


def test_upgrading_restarts_the_new_program_with_the_config_presets_and_state(guest, absent):
    service = absent
    service.install("old")
    service.start(gain=-6)
    guest.run("""systemctl enable octavo
                 octavo set filter.tone.gain -12
                 octavo set preset.save night
                 octavo set reset""")
    service.set_and_save_volume(-10)
    assert service.heard_gain() == stereo(-16)
    old_process = service.show("MainPID")
    # The link keeps the old file apart from the new one, even if their versions and bytes agree.
    guest.run("ln -f /usr/bin/octavo /srv/old-program")

    service.install("current")
    service.wait_for_state("running")
    process = service.show("MainPID")
    assert process != old_process
    guest.run(f"""test ! /proc/{process}/exe -ef /srv/old-program
                  dpkg-deb --fsys-tarfile /srv/current.deb | tar -xO ./usr/bin/octavo |
                      cmp - /proc/{process}/exe""")
    assert service.show("NeedDaemonReload") == "no"
    assert service.show("UnitFileState") == "enabled"
    assert guest.run(f"cat {CONFIG}") == config_text(-6).strip()
    assert service.heard_gain() == stereo(-16)
    guest.run("octavo set preset.load night")
    assert service.heard_gain() == stereo(-22)


def test_purging_stops_it_and_leaves_only_the_presets(guest, playing):
    guest.run("systemctl enable octavo; octavo set preset.save night")
    playing.set_and_save_volume(-10)
    process = playing.show("MainPID")
    guest.run("dpkg --purge octavo")
    assert guest.attempt(f"test -e /proc/{process}")[0] == 1
    assert (playing.show("LoadState"), playing.show("ActiveState")) == ("not-found", "inactive")
    left = guest.run("find /etc /usr /var -path '*octavo*'")
    assert left.split() == ["/etc/octavo", "/etc/octavo/presets", "/etc/octavo/presets/night.ini"]
