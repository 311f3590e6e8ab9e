#!/bin/busybox sh
# shellcheck shell=dash
# The initrd's only program. It loads every driver, since the disk has none, and starts systemd.
set -e
/bin/busybox --install -s /bin
mkdir -p /dev /disk
mount -t devtmpfs none /dev
for module in /modules/*; do
    # A driver for an instruction that this processor lacks refuses to load.
    insmod "$module" || true
done
mount -t ext4 /dev/vda /disk
exec switch_root /disk /sbin/init
