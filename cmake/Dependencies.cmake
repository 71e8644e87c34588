# debian-packages.txt names the packages that provide these.

# Clusters often build these without CMake files, so look for the header and the library themselves.
# NAME_INCLUDE_DIR and NAME_LIBRARY override the search.
function(find_plain_library name header library)
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_ROOT} ENV ${name}_ROOT ENV CPATH PATH_SUFFIXES include REQUIRED)
  find_library(${name}_LIBRARY ${library} HINTS ${${name}_ROOT} ENV ${name}_ROOT ENV LIBRARY_PATH PATH_SUFFIXES lib lib64 REQUIRED)
  add_library(sutgsf::${name} INTERFACE IMPORTED)
  target_include_directories(sutgsf::${name} INTERFACE ${${name}_INCLUDE_DIR})
  target_link_libraries(sutgsf::${name} INTERFACE ${${name}_LIBRARY})
endfunction()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Boost 1.74 REQUIRED COMPONENTS mpi serialization)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(LAPACK REQUIRED)
find_package(fmt REQUIRED)
find_package(nanoflann REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
# Not find_package: Debian's CMake files for it are broken. For MKL or Cray, set ScaLAPACK_LIBRARY to the link line.
find_library(ScaLAPACK_LIBRARY NAMES scalapack-openmpi scalapack HINTS ENV LIBRARY_PATH REQUIRED)
find_plain_library(NLopt nlopt.h nlopt)

if(SUTGSF_BUILD_PROGRAM)
  find_package(CLI11 REQUIRED)
  find_package(nlohmann_json REQUIRED)
  find_package(tomlplusplus REQUIRED)
  find_package(ZLIB REQUIRED)
  find_plain_library(NetCDF netcdf.h netcdf)
  find_plain_library(muparser muParser.h muparser)
endif()
