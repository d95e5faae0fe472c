#!/bin/bash
# One graph split over several machines, with one rank on each. Needs a gclust built with
# `make MPI=1`, and GRAPH, a plain edge list or gcsr, on a file system that every machine sees.
#
#     sbatch shard.sbatch GRAPH OUTPUT [OPTION]...
#
#SBATCH --job-name=gclust-shard
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --mem=64G
#SBATCH --time=01:00:00
set -euo pipefail

graph=${1:?usage: sbatch shard.sbatch GRAPH OUTPUT [OPTION]...}
output=${2:?missing OUTPUT}
shift 2

# Unless told otherwise, Open MPI ties a rank, and so all its threads, to one core or socket.
exec mpirun -n "${SLURM_NTASKS:?submit this with sbatch}" --bind-to none \
    gclust cluster --shard "$graph" -o "$output" -t "${SLURM_CPUS_PER_TASK:-1}" -v "$@"
