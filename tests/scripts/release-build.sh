# shellcheck shell=bash
# The optimised build that tests/bench/run and tests/soak share.

: "${top:?common.sh comes first}"

# Brings it up to date, and exports its folder as $PCANLIN_BUILD.
build_release() {
    export PCANLIN_BUILD=$top/build-test/release
    [[ -e $PCANLIN_BUILD/build.ninja ]] ||
        meson setup "$PCANLIN_BUILD" "$top" --buildtype=release -Dtests=disabled -Dman=disabled \
            >/dev/null || die "cannot set up the build (see $PCANLIN_BUILD/meson-logs)"
    ninja --quiet -C "$PCANLIN_BUILD" >&2 || die "the build failed"
}
