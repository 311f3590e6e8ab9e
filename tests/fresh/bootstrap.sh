# shellcheck shell=bash

# bootstrap RELEASE ROOT PACKAGE...: makes a minimal Debian whose apt uses the host's mirror.
bootstrap() {
    local release=$1 root=$2 packages=${*:3} mirror sources
    # shellcheck disable=SC2016  # apt expands these
    sources=$(apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Origin: Debian' | sort -u)
    mirror=$(awk '$2 !~ /-/ { print $1; exit }' <<<"$sources")
    if [ -z "$mirror" ]; then
        echo "apt knows no source of Debian here; try apt-get update." >&2
        return 1
    fi
    unshare --mount --propagation private \
        debootstrap --variant=minbase "--include=${packages// /,}" "$release" "$root" "$mirror"
    echo "deb $mirror $release main" >"$root/etc/apt/sources.list"
    apt-config dump Acquire | grep -iE '::(check-|proxy)' >"$root/etc/apt/apt.conf.d/host" || true
    # These machines are thrown away, so waiting for the disk gains nothing.
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
}
