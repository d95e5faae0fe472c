# What the tests under MPI share.

# Everything stays on this machine, and skipping the probes for network cards saves time.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_odls_base_sigkill_timeout=0

need_mpi() {
    [[ -x ${GCLUST_MPI:-} ]] || skip "no MPI build: set GCLUST_MPI to run this test"
}

on_ranks() {
    timeout 120 mpirun --quiet --bind-to none -n "$1" "$GCLUST_MPI" "${@:2}" </dev/null
}

# Puts the given binary on the PATH as gclust.
provide() {
    mkdir bin && ln -s "$1" bin/gclust
    PATH=$PWD/bin:$PATH
}
