#!/bin/busybox sh
# shellcheck shell=dash
# The virtual machine's only program. Each argument names a scene, which fills /out/SCENE/.

# Starts the daemon with these KEY=VALUE settings.
start() {
    for setting; do
        set -- "$@" --set "$setting"
        shift
    done
    octavo run --set bank.mode=off --set web.port=off --set "paths.state=$PWD" "$@" >log 2>&1 &
    daemon=$!
}

# Waits up to ten seconds for the log to have had a text so many times.
await() {
    for _ in $(seq 40); do
        [ "$(grep -c "$1" log)" -ge "${2:-1}" ] && return
        kill -0 "$daemon" || return
        sleep 0.25
    done
}

# Keeps what the daemon and the drivers say now, as NAME.json and NAME.drivers.
note() {
    octavo status --json >"$1.json"
    cat /proc/asound/card*/pcm*/sub*/hw_params >"$1.drivers"
}

finish() {
    kill "$daemon"
    wait "$daemon"
    echo $? >exit-status
}

listing() {
    octavo devices --json >devices.json
    /usr/bin/setpriv --reuid 1000 timeout 2 octavo run --set audio.input=pink \
        --set audio.output=QEMU >log 2>&1
}

three_channels() {
    start audio.input=sine:1000 audio.output=QEMU audio.outputs=3 "channel.3.mix=0.5 0.5"
    await Try:
    sleep 1
    note playing
    finish
}

# The loopback card offers only the format that its other side has.
padded_24_bits() {
    aplay -q -D hw:Loopback,0,0 -t raw -f S24_LE -c 2 -r 48000 /played.raw &
    arecord -q -D hw:Loopback,1,1 -t raw -f S24_LE -c 2 -r 48000 -d 4 heard.raw &
    sleep 0.5
    start audio.input=hw:Loopback,1,0 audio.output=hw:Loopback,0,1 audio.block=1024 \
        output.bits=24 output.dither=none
    sleep 4
    finish
    wait
}

long_input_period() {
    start audio.input=alsa:dsnoop:Intel audio.output=QEMU audio.block=256
    await Try:
    sleep 3
    note playing
    finish
}

# Not on QEMU's HD Audio card, whose two directions keep different time.
duplex_xrun() {
    start audio.input=hw:Loopback,1,0 audio.output=hw:Loopback,0,1 audio.block=288
    await Try:
    sleep 1
    note before
    kill -STOP "$daemon"
    sleep 0.2
    kill -CONT "$daemon"
    sleep 1
    note after
    sleep 2
    note later
    finish
}

busy() {
    aplay -q -D hw:Intel -f dat -d 2 /dev/zero &
    sleep 0.2
    start audio.input=sine:1000 audio.output=Intel
    await Try:
    note playing
    finish
}

unplugged() {
    start audio.input=sine:1000 audio.output=QEMU
    await Try:
    echo 0 >/sys/bus/usb/devices/1-1/authorized &
    await waiting
    note without
    echo 1 >/sys/bus/usb/devices/1-1/authorized
    await Playing
    note again
    finish
}

suspended() {
    start audio.input=Intel audio.output=Intel audio.block=256
    await Try:
    echo devices >/sys/power/pm_test
    echo freeze >/sys/power/state
    await Playing
    note again
    finish
}

/bin/busybox --install -s /bin
export PATH=/usr/bin:/bin
mkdir -p /proc /sys /dev /etc /out
mount -t proc none /proc
mount -t sysfs none /sys
mount -t devtmpfs none /dev
mkdir -m 1777 /dev/shm
echo audio:x:29: >/etc/group
ifconfig lo up
for module in /modules/*; do insmod "$module"; done
for _ in $(seq 100); do [ -e /proc/asound/card2 ] || sleep 0.1; done
# As guides to audio advise. A real-time thread that spins now stops everything else.
echo -1 >/proc/sys/kernel/sched_rt_runtime_us

for scene; do
    echo "scene $scene"
    mkdir "/out/$scene" && cd "/out/$scene" && "$scene"
done
tar -C / -cf /dev/vda out
sync
reboot -f
