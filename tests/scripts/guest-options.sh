# shellcheck shell=bash disable=SC2034
# The command line that tests/guest and tests/with-vcan share.

engine=${PCANLIN_ENGINE:-} interactive='' usb='' systemd='' counted_time=''
prepare='' limit='' shares=()

parse_options() {
    while (($#)); do
        case $1 in
        -h | --help) usage && exit ;;
        -i | --interactive) interactive=yes ;;
        --share) shares+=("$(realpath -e "${2:?$1 needs a folder}")") && shift ;;
        --timeout) limit=${2:?$1 needs a number} && shift ;;
        --engine) engine=${2:?$1 needs uml or qemu} && shift ;;
        --usb) usb=yes ;;
        --systemd) systemd=yes ;;
        --counted-time) counted_time=yes ;;
        --prepare) prepare=yes ;;
        --) shift && break ;;
        -*) die "unknown option $1 (see --help)" ;;
        *) break ;;
        esac
        shift
    done
    (($#)) || [[ $prepare ]] || die "no command given (see --help)"
    command=("$@")
    [[ $engine =~ ^(uml|qemu|)$ ]] || die "the engine must be uml or qemu, not '$engine'"
    [[ $limit =~ ^[0-9]*$ ]] || die "--timeout takes whole seconds, not '$limit'"
    [[ ! $interactive || -t 0 ]] || die "--interactive needs a terminal"
    [[ $interactive ]] || limit=${limit:-900}
    [[ ! $usb$systemd$counted_time ]] || engine=qemu
}
