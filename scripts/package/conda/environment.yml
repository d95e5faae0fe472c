# All that `make` needs, from conda-forge.
channels: [conda-forge, nodefaults]
dependencies: [c-compiler, binutils, make, pkg-config, bzip2, glpk, hdf5=*=nompi*, igraph, libarchive,
  libdeflate, liblzma-devel, libxml2-devel, openblas, zlib, zstd]
