# rattler-build build --recipe cmake/conda --channel conda-forge
context:
  version: "0.3.0"

package:
  name: sutgsf
  version: ${{ version }}

source:
  path: ../..

build:
  string: ${{ mpi }}_h${{ hash }}_0
  script:
    # A package goes to other machines, so it takes no more instructions than every processor has.
    - >-
      cmake -S . -B build-conda $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DCMAKE_INSTALL_LIBDIR=lib -DSUTGSF_CPU=portable -DSUTGSF_BUILD_PYTHON=ON -DSUTGSF_PYTHON="$PYTHON"
    - cmake --build build-conda --parallel "$CPU_COUNT"
    - cmake --install build-conda

requirements:
  build:
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake
    - make
  host:
    - ${{ mpi }}
    - libboost-devel
    - libboost-mpi
    - eigen
    - libblas
    - liblapack
    - scalapack
    - fmt
    - nanoflann
    - nlopt
    - muparser
    - libnetcdf
    - tomlplusplus
    - cli11
    - nlohmann_json
    - zlib
    - libiconv
    - python
    - pybind11
    # Only so that the versions above are ones that these can be installed beside.
    - pandas
    - xarray
    - netcdf4
    - matplotlib-base
    - mpi4py
  run:
    - ${{ mpi }}
    - ${{ pin_compatible("libboost-mpi", upper_bound="x.x") }}
    - ${{ pin_compatible("scalapack", upper_bound="x.x") }}
    - ${{ pin_compatible("muparser", upper_bound="x.x") }}
    - ${{ pin_compatible("nlopt", upper_bound="x.x") }}
    - ${{ pin_compatible("tomlplusplus", upper_bound="x.x") }}
    - python
    - numpy
    - pandas >=1.5
    - xarray
    - netcdf4
    - matplotlib-base >=3.6
    - mpi4py

tests:
  - script:
      # Also as root, and on fewer cores than ranks.
      - export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,sm
      - export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
      - export HYDRA_IFACE=lo UCX_TLS=self,sm FI_PROVIDER=tcp FI_TCP_IFACE=lo
      - mpirun -n 2 sutgsf run "$PREFIX/share/sutgsf/examples/nile.toml" -o nile | grep -F -- -640.989
      - sutgsf plot nile
      - mpirun -n 2 python "$PREFIX/share/sutgsf/examples/python/ranks.py" | grep -F "on 2 ranks"

about:
  summary: State estimation with the scaled unscented transform Gaussian sum filter
