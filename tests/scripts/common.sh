# shellcheck shell=bash
# What the project's scripts share: the checkout's path, messages and root privileges.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
# Debian's own tools come first, whatever pyenv or a virtual environment has put before them.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin:$PATH

say() {
    echo "${0#"$top"/}: $*" >&2
}

# Status 125 tells a failure of these scripts from one of the command that they run.
die() {
    say "$@"
    exit 125
}

# Prints the comment at the head of the calling script.
usage() {
    sed -n '1d; /^#/!q; s/^# \?//p' "$0"
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo -- "$@"
    else
        die "'$*' needs root, and sudo is not installed (run this as root)"
    fi
}

# Prints NAME=VALUE, with a NUL after each, for the variables that pass into a guest or through sudo.
passed_environment() {
    env -0 | grep -zE '^(PCANLIN_[A-Z_]*|PYTHON[A-Z]*|CK_[A-Z_]*|(A|L|UB)SAN_OPTIONS|CI|TERM)=' || true
}
