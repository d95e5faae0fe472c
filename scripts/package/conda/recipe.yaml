# For rattler-build. `make conda` sets the two variables and runs it.
package:
  name: gclust
  version: ${{ env.get("GCLUST_VERSION") }}

source:
  path: ${{ env.get("GCLUST_SOURCE") }}

build:
  # conda's own flags ask for -O2, and the last level counts.
  script: make -s -j "$CPU_COUNT" install PREFIX="$PREFIX" HDF5=1 CFLAGS="$CFLAGS -O3"

requirements:
  build:
    - ${{ compiler("c") }}
    - sysroot_${{ target_platform }} 2.28.*
    - binutils
    - make
    - pkg-config
  host:
    - bzip2
    - glpk
    - hdf5 * nompi*
    - igraph >=1.0
    - libarchive
    - libdeflate
    - libgomp
    - liblzma-devel
    - libxml2-devel >=2.15
    - openblas
    - zlib
    - zstd
  run:
    - __glibc >=2.28

tests:
  - script:
      - gclust pasco "$PREFIX/share/doc/gclust/data/blocks.txt" -o blocks.tsv
      - gclust knn "$PREFIX/share/doc/gclust/data/cells.h5ad" -o cells.tsv

about:
  summary: Find, combine and score clusters in large graphs
  license: GPL-3.0-or-later
  license_file: LICENSE
