#!/bin/sh
# Wireshark's extcap entry for pcanlin: lists each running daemon as an interface, and captures
# from one with pcanlinctl record. PCANLIN_SOCKETS names another folder than /run/pcanlin.
set -eu

PATH=$PATH:@bindir@
sockets=${PCANLIN_SOCKETS:-/run/pcanlin}
action='' interface='' fifo='' bus='' filter=''

fail() {
    echo "$*" >&2
    exit 1
}

# A daemon that the user may not talk to is listed, so that the capture can say what to do.
list_interfaces() {
    echo "extcap {version=@version@}{display=pcanlin}"
    for socket in "$sockets"/*.sock; do
        name=$(basename "$socket" .sock)
        case $name in *[!A-Za-z0-9_.@-]*) continue ;; esac
        case $(timeout 1 pcanlinctl --json -S "$socket" status 2>/dev/null) in
        *'"lin.interface"'* | *'"permission"'*)
            echo "interface {value=pcanlin-$name}{display=PCAN-LIN $name}"
            ;;
        esac
    done
}

list_options() {
    echo "arg {number=0}{call=--bus}{display=Bus}{type=selector}"
    echo "value {arg=0}{value=both}{display=CAN and LIN}{default=true}"
    echo "value {arg=0}{value=can}{display=CAN}"
    echo "value {arg=0}{value=lin}{display=LIN}"
}

capture() {
    # Wireshark waits until the FIFO is opened, even for a capture that fails.
    exec >"$fifo"
    [ -z "$filter" ] || fail "pcanlin has no capture filters: use a display filter"
    bus=${bus#both}
    exec pcanlinctl -S "$sockets/${interface#pcanlin-}.sock" record -o - ${bus:+"$bus"}
}

while [ $# -gt 0 ]; do
    option=${1%%=*}
    case $1 in
    *=*) value=${1#*=} ;;
    --extcap-interface | --extcap-capture-filter | --fifo | --bus) value=${2?$1 needs a value} && shift ;;
    esac
    case $option in
    --extcap-interfaces | --extcap-dlts | --extcap-config | --capture) action=$option ;;
    --extcap-interface) interface=$value ;;
    --extcap-capture-filter) filter=$value ;;
    --fifo) fifo=$value ;;
    --bus) bus=$value ;;
    esac
    shift
done

case $action in
--extcap-interfaces) list_interfaces ;;
# One link type is all that can be offered. The recording names each interface's own.
--extcap-dlts) echo "dlt {number=212}{name=LIN}{display=LIN and SocketCAN}" ;;
--extcap-config) list_options ;;
--capture) capture ;;
# Wireshark asks this way whether a filter is valid, and takes any output for a no.
*) echo "Wireshark runs this program. It has no capture filters; see pcanlinctl record --help." ;;
esac
