#!/bin/sh
# Installs or upgrades the agent as a service on 64-bit Raspberry Pi OS or Debian, 12 or later.
# Running it again is safe: config and database are never touched, and the running version is
# replaced only once the new one has been seen to work.
set -eu

usage() {
    cat <<'END'
usage: sudo deploy/install.sh [--no-broker] [--source WHEEL] [--wheels FOLDER] [--root FOLDER]

  --no-broker      the broker is elsewhere: do not install or configure Mosquitto
  --source WHEEL   install this wheel in place of the checkout
  --wheels FOLDER  take every Python package from this folder, for a site without a network
  --root FOLDER    lay the files out under this folder for inspection; no package, user or
                   service of this machine is changed
END
}

fail() {
    echo "install.sh: $1" >&2
    exit 2
}

here=$(cd "$(dirname "$0")" && pwd)
source=$(dirname "$here") root='' wheels='' broker=yes
while [ $# -gt 0 ]; do
    case $1 in
        --no-broker) broker=no ;;
        --source | --wheels | --root)
            [ -n "${2:-}" ] || fail "$1 needs a path"
            [ -e "$2" ] || fail "$2: no such file or folder"
            case $1 in
                --source) source=$(realpath "$2") ;;
                --wheels) wheels=$(realpath "$2") ;;
                --root) root=$(realpath "$2") ;;
            esac
            shift
            ;;
        -h | --help) usage && exit 0 ;;
        *) usage >&2 && fail "unknown option $1" ;;
    esac
    shift
done
opt=$root/opt/solderlife etc=$root/etc/solderlife python=${PYTHON:-/usr/bin/python3}
broker_changed=no
umask 022

check_machine() {
    # A 32-bit Raspberry Pi OS runs a 64-bit kernel too, so `uname` cannot tell.
    [ "$(getconf LONG_BIT)" = 64 ] || fail "this system is 32-bit, and onnxruntime needs 64"
    [ -n "$root" ] || [ "$(id -u)" = 0 ] || fail "run this with sudo"
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "$python must be Python 3.11 or later, as in Raspberry Pi OS 12 (Bookworm)"
}

prepare_system() {
    packages='python3-venv tzdata' missing=''
    [ $broker = no ] || packages="$packages mosquitto mosquitto-clients"
    for package in $packages; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    if [ -n "$missing" ]; then
        apt-get update
        # shellcheck disable=SC2086
        DEBIAN_FRONTEND=noninteractive apt-get install -y $missing
    fi
    getent passwd solderlife >/dev/null ||
        useradd --system --user-group --home-dir /var/lib/solderlife --shell /usr/sbin/nologin solderlife
}

# Two environments take turns, so that the one before an upgrade is still there.
install_program() {
    slot=a
    [ "$(readlink "$opt/current" || true)" != a ] || slot=b
    mkdir -p "$opt" "$root/usr/local/bin"
    "$python" -m venv --clear "$opt/$slot"
    set -- install --quiet --disable-pip-version-check --only-binary :all:
    [ -z "$wheels" ] || set -- "$@" --no-index --find-links "$wheels"
    "$opt/$slot/bin/python" -m pip "$@" "$source"
    printf 'time,temperature\n2026-01-01T00:00Z,20\n2026-01-01T01:00Z,60\n2026-01-01T02:00Z,20\n' |
        "$opt/$slot/bin/solderlife" replay - --json >/dev/null 2>"$opt/trial.log" ||
        fail "the new version does not run, so nothing was switched; see $opt/trial.log"
    rm "$opt/trial.log"
    # A power cut must not leave the link pointing at files that never reached the card.
    sync --file-system "$opt"
    ln -sfn "$slot" "$opt/next"
    mv -T "$opt/next" "$opt/current"
    ln -sfn "$opt/current/bin/solderlife" "$root/usr/local/bin/solderlife"
}

# After a power cut the file is whole or as it was. An empty unit would disable the service.
put() {
    install -D -m 644 "$1" "$2.new"
    sync "$2.new"
    mv -T "$2.new" "$2"
}

install_files() {
    install -d -m 750 "$etc" "$root/var/lib/solderlife"
    [ -e "$etc/solderlife.toml" ] || put "$here/solderlife.toml" "$etc/solderlife.toml"
    put "$here/solderlife.service" "$root/etc/systemd/system/solderlife.service"
    settings=$root/etc/mosquitto/conf.d/solderlife.conf
    if [ $broker = yes ] && [ ! -e "$settings" ]; then
        put "$here/mosquitto.conf" "$settings"
        broker_changed=yes
    elif [ $broker = yes ] && ! grep -rqs persistent_client_expiration "$root/etc/mosquitto"; then
        # The file of an earlier version may hold the site's own listeners, so it is only added to.
        { echo && grep '^persistent_client_expiration' "$here/mosquitto.conf"; } >>"$settings"
        broker_changed=yes
    fi
}

start_services() {
    chgrp solderlife "$etc"
    chown solderlife:solderlife /var/lib/solderlife
    systemctl enable solderlife
    [ $broker = no ] || systemctl enable mosquitto
    if [ -d /run/systemd/system ]; then
        systemctl daemon-reload
        [ $broker_changed = no ] || systemctl restart mosquitto
        systemctl restart solderlife
    else
        echo "systemd is not running here; the agent starts at the next boot."
    fi
}

check_machine
[ -n "$root" ] || prepare_system
install_program
install_files
[ -n "$root" ] || start_services
# Someone who has read "Installed" may pull the plug.
sync --file-system "$opt" "$etc" "$root/var/lib/solderlife"
cat <<END
Installed solderlife $("$opt/current/bin/solderlife" --version). Name your sensors in $etc/solderlife.toml, then:
  sudo -u solderlife solderlife doctor --config $etc/solderlife.toml
  sudo systemctl restart solderlife
END
