# shellcheck shell=bash
# Builds and caches what tests/guest boots: a kernel, and an initial RAM disk with its modules.

: "${top:?common.sh comes first}"
cache=${XDG_CACHE_HOME:-$HOME/.cache}/pcanlin
can_modules=(overlay vcan can-raw can-bcm slcan sch_prio sch_tbf sch_netem)
qemu_modules=(virtio_pci 9pnet_virtio 9p autofs4 xhci-pci ftdi_sio can-isotp)

# Debian's kernel is unpacked and not installed, which would change how the host boots.
download_kernel() {
    local package
    package=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }')
    [[ $package ]] && say "downloading $package for the guest" && apt-get -qq download "$package"
}

# Each of these leaves ./kernel, and the modules under ./tree/lib/modules.
unpack_qemu() {
    if ! download_kernel 2> >(grep -v '^[WE]:' >&2); then
        say "running apt-get update"
        as_root apt-get -qq update
        download_kernel || die "cannot download Debian's linux-image-amd64"
    fi
    dpkg -x ./*.deb tree
    mv tree/boot/vmlinuz-* kernel
    depmod -b tree "$(ls tree/lib/modules)"
}

unpack_uml() {
    mkdir -p tree/lib
    cp -rs /usr/lib/uml/modules tree/lib/
    cp /usr/bin/linux.uml kernel
    depmod -b tree "$(ls tree/lib/modules)"
}

# pack_initrd MODULE...
pack_initrd() {
    local module
    mkdir -p ramfs/{bin,modules}
    modprobe -C /dev/null -d tree -S "$(ls tree/lib/modules)" --show-depends -a "$@" |
        awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r module; do
        cp "$module" ramfs/modules/
        basename "$module"
    done >ramfs/modules/order
    cp /bin/busybox ramfs/bin/
    install "$top/tests/scripts/guest-init" ramfs/init
    (cd ramfs && find . | cpio -o -H newc -R 0:0 --quiet) >initrd
}

# Sets $image to the folder for an engine. Its name changes with the recipe, and it appears whole.
prepare_image() {
    local engine=$1 modules=("${can_modules[@]}") recipe
    recipe=$(cat "$top"/tests/scripts/guest-{init,image.sh} | cksum)
    image=$cache/$engine-${recipe%% *}
    [[ -d $image ]] && return
    [[ $engine == uml ]] || modules+=("${qemu_modules[@]}")
    mkdir -p "$cache"
    (
        flock 9
        [[ -d $image ]] && exit
        rm -rf "$image.new"
        mkdir "$image.new"
        cd "$image.new" || exit
        "unpack_$engine"
        pack_initrd "${modules[@]}"
        rm -rf tree ramfs ./*.deb
        mv "$image.new" "$image"
    ) 9>"$cache/$engine.lock"
}
