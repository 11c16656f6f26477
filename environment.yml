# All that icosa needs to build and run, from conda-forge and without root. See docs/install.md.
name: icosa
channels:
  - conda-forge
dependencies:
  - c-compiler
  - cxx-compiler
  - make
  - cmake>=3.22
  - pkg-config
  - lua=5.4
  - hdf5
  - liblapacke
  - openblas # it has the header of LAPACKE
  - cairo
  - glib
  - icu
  - gmsh
  # Cairo's pkg-config file asks for these.
  - expat
  - zlib
  - xorg-xorgproto
  # For the Python package.
  - python>=3.10
  - pip
  - cffi
  - numpy
  - xarray
