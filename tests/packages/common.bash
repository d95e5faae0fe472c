# What the checks of packages share. Each is a script that sources this file, installs what it
# needs with scripts/packages, and ends with status 0 if all is well. `make test-packages` runs them.
# shellcheck disable=SC2034  # the checks read these variables
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset MAKEFLAGS MFLAGS MAKELEVEL
# The checkout's own build, whose bytes every package must give.
reference=$checkout/gclust
version=$("$reference" --version | cut -d ' ' -f 2)

build() {
    make -s -j "${JOBS:-$(nproc)}" "$@"
}

fail() {
    echo "$0: $*" >&2
    exit 1
}

# unpack_source FOLDER: the source tarball, made without a write to the checkout.
unpack_source() {
    build dist PACKAGES="$scratch"
    mkdir "$1"
    tar -xzf "$scratch/gclust-$version.tar.gz" -C "$1" --strip-components=1
}

# runs_pasco COMMAND...: away from the checkout, this gclust gives the reference's good clusters.
runs_pasco() (
    cd "$(mktemp -d -p "$scratch")"
    gzip <"$checkout/data/blocks.txt" >graph.txt.gz
    "$reference" pasco -q graph.txt.gz >expected.tsv
    "$@" pasco -q graph.txt.gz >clusters.tsv
    cmp clusters.tsv expected.tsv
    "$reference" score -q graph.txt.gz clusters.tsv |
        awk '$1 == "modularity" && $2 > 0.67 { good = 1 } END { exit !good }'
)

# is_installed PREFIX [LAUNCHER...]: all that `make install` brings is there, and runs.
is_installed() {
    local file
    for file in man/man1/gclust.1 bash-completion/completions/gclust 'zsh/*/_gclust' \
        doc/gclust/data/blocks.txt; do
        compgen -G "$1/share/$file*" >/dev/null || fail "$1 lacks $file"
    done
    runs_pasco "${@:2}" "$1/bin/gclust"
}
