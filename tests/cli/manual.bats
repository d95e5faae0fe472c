#!/usr/bin/env bats
# The man page, the completions and docs/commands.md, as the build wrote them.
load helpers

MANUAL=$ROOT/build/release/manual
[[ -z ${GCLUST_SANITIZED:-} ]] || MANUAL=$ROOT/build/sanitize/manual

# The long options in a command's help, in order.
options_of() {
    gclust "$1" --help | sed -En 's/^  (-., |    )(--[a-z-]+).*/\2/p'
}

# bash_offers WORD...: what bash offers for the last word of `gclust WORD...`.
bash_offers() {
    # shellcheck disable=SC2016
    bash -c 'source "$0"; compopt() { echo "$2"; }
        COMP_WORDS=(gclust "$@") COMP_CWORD=$#; _gclust; echo "${COMPREPLY[*]}"' \
        "$MANUAL/gclust.bash" "$@" | xargs
}

# zsh_completes LINE: the line after a real zsh has had a tab typed at its end.
zsh_completes() {
    mkdir -p functions
    cp "$MANUAL/gclust.zsh" functions/_gclust
    # shellcheck disable=SC2016
    TERM=dumb timeout 120 zsh -f -c 'zmodload zsh/zpty; zpty shell zsh -f -i
        zpty -w shell "fpath=(\$PWD/functions \$fpath); autoload compinit; compinit -u -d dump
            gclust() { echo \$* >>typed }; echo RE\"\"ADY"
        zpty -r shell text "*READY*"
        for line; do zpty -w shell "$line"$'"'\t'"'; done
        zpty -w shell exit; zpty -r shell >/dev/null' zsh "$@" || true
    cat typed
}

# bats test_tags=no-program
@test "docs/commands.md is what the option tables give (if not, run make docs)" {
    diff "$ROOT/docs/commands.md" "$MANUAL/commands.md"
}

@test "the man page sets without a warning, and has every option" {
    groff -man -ww -Tascii -P-cbou "$MANUAL/gclust.1" >page.txt 2>warnings.txt
    [[ ! -s warnings.txt ]]
    for command in pasco cluster paris bec2 consensus score knn info convert report; do
        grep -q "^   gclust $command\$" page.txt
        options_of "$command"
    done >in-help.txt
    same <(sort -u in-help.txt) <(sed -En '/^\.TP$/{n;s/\\-/-/g;s/^\\fB(-., )?(--[a-z-]+).*/\2/p}' \
        "$MANUAL/gclust.1" | sort -u)
}

@test "bash completes commands, options, choices and files" {
    [[ $(bash_offers pa) == 'pasco paris' ]]
    [[ $(bash_offers pasco --) == "$(options_of pasco | xargs)" ]]
    [[ $(bash_offers cluster -m l) == 'leiden louvain label-propagation' ]]
    [[ $(bash_offers pasco --align '=' q) == 'quad-ot' ]]
    [[ $(bash_offers pasco --threads '') == '' ]]
    [[ $(bash_offers pasco --keep '') == dirnames ]]
    [[ $(bash_offers pasco -q gra) == default ]]
}

# bats test_tags=no-program
@test "zsh completes commands, options, choices and files" {
    touch graph.txt
    run -0 zsh_completes 'gclust sco' 'gclust pasco --no-r' 'gclust cluster -m lou' 'gclust info gr'
    [[ $output == $'score\npasco --no-refine\ncluster -m louvain\ninfo graph.txt' ]]
}
