# --transform, --min-weight, --max-weight, --distance and --top.
load helpers
load graphs

@test "random files and options give what the rules say, and distances their planted groups" {
    "$PYTHON" "$ROOT/tests/oracles/weights.py" "$GCLUST"
}

@test "each format takes the options" {
    printf 'a b 1\nb c 4\nc d 2\na d 8\nd d 2\n' >edges
    local format
    for format in gcsr graphml pajek mtx matrix; do
        gclust convert -q edges --to "$format" >graph
        gives graph 'a b 1|c d 0.5|d d 0.5' '' --transform inverse --min-weight 0.3
    done
}

@test "limits of the options" {
    reads 'a b 0\nb c 1\n' 'a b|c' --transform neg-log10 --min-weight 323 --max-weight 324 --unweighted
    doubts 'a b\nb c\n' 'a|b|c' 'has no weights' --min-weight 2
    rejects 'a b 1\nb c -2\n' 'line 2: --transform log1p gives no number' --transform log1p
    rejects 'a b -0.2\n' 'negative' --min-weight -0.5
    refuses 2 'above --max-weight' info graph --min-weight 2 --max-weight 1
}

@test "neither threads nor the order of the lines change the weights" {
    large_graph >graph
    local options=(--to gcsr --distance --top 2 --max-weight 1)
    same <(on_threads 1 convert graph "${options[@]}") <(on_threads 3 convert <(tac graph) "${options[@]}")
}
