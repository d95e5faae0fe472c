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
        gclust/gclust.R doc/gclust/data/blocks.txt; do
        compgen -G "$1/share/$file*" >/dev/null || fail "$1 lacks $file"
    done
    runs_pasco "${@:2}" "$1/bin/gclust"
}

# gives_the_same_bytes COMMAND...: on each method of our own, and through each library.
gives_the_same_bytes() (
    local job method jobs=('pasco -R 3 --rounds 2 blocks.txt' 'knn cells.h5ad' 'knn cells.csv'
        'paris blocks.txt' 'bec2 blocks.txt' 'info dated.xlsx' 'info archive.zip' 'info wide.txt')
    for method in leiden louvain 'cpm --resolution 0.1' infomap mcl {spectral,csc,sbm,dcsbm}' -k 4'; do
        jobs+=("cluster blocks.txt -m $method")
    done
    cd "$(mktemp -d -p "$scratch")"
    cp "$checkout"/{data/*,tests/fixtures/{exports/dated.xlsx,packed/archive.zip}} .
    iconv -f UTF-8 -t UTF-16 <<<'Zoë João' >wide.txt
    for job in "${jobs[@]}"; do
        read -ra job <<<"$job"
        "$reference" "${job[@]}" -q >expected
        "$@" "${job[@]}" -q >found
        [[ -s expected ]] || fail "no output from gclust ${job[*]}"
        cmp found expected || fail "other bytes from gclust ${job[*]}"
    done
)

# passes_tests_of_libraries PROGRAM: the command-line tests of all that leans on a library.
passes_tests_of_libraries() {
    scripts/packages --install test
    build build/release/plain/gclust-faults
    GCLUST=$1 bats --tap tests/cli/{cluster,containers,exports,formats,knn,output,spectral}.bats \
        >"$scratch/tap" || fail "$(grep -v '^ok' "$scratch/tap")"
}

# Debian has no micromamba, and a user who has conda may not want a second one installed.
need_micromamba() {
    command -v micromamba >/dev/null || fail 'micromamba, from conda-forge, must be on the PATH'
    # The environments must not take the compiler or its flags from this shell.
    unset CC CFLAGS CPPFLAGS LDFLAGS PKG_CONFIG PKG_CONFIG_PATH
}
