#!/bin/sh
# Does for "meson install" what a package's scripts do, so that the unit and the library work at
# once. A staged installation, or one without root, leaves the system alone.
set -eu

[ -z "${DESTDIR:-}" ] && [ "$(id -u)" = 0 ] || exit 0
PATH=$PATH:/usr/sbin:/sbin

mkdir -p /etc/pcanlin
ldconfig
if command -v systemd-sysusers >/dev/null; then
    systemd-sysusers pcanlin.conf
fi
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload
fi
