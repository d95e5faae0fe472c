#!/usr/bin/env bats
# The Python module. tests/packages checks its wheel, and the R file.
load helpers

@test "the module reads graphs as their libraries do, and keys results by their nodes" {
    GCLUST=$GCLUST PYTHONPATH=$ROOT/scripts/python OPENBLAS_NUM_THREADS=1 \
        "$PYTHON" "$ROOT/tests/oracles/module.py" --failfast
}
