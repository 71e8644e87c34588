# debian-packages.txt and conda-packages.txt name the packages that provide these.

# Clusters often build these without CMake files, so look for the header and the library themselves.
# NAME_INCLUDE_DIR and NAME_LIBRARY override the search.
function(find_plain_library name header library)
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_ROOT} ENV ${name}_ROOT ENV CPATH PATH_SUFFIXES include REQUIRED)
  find_library(${name}_LIBRARY ${library} HINTS ${${name}_ROOT} ENV ${name}_ROOT ENV LIBRARY_PATH PATH_SUFFIXES lib lib64 REQUIRED)
  add_library(sutgsf::${name} INTERFACE IMPORTED)
  target_include_directories(sutgsf::${name} INTERFACE ${${name}_INCLUDE_DIR})
  target_link_libraries(sutgsf::${name} INTERFACE ${${name}_LIBRARY})
endfunction()

if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)  # Boost's own CMake files
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Boost 1.74 REQUIRED COMPONENTS mpi serialization)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(LAPACK REQUIRED)
find_package(fmt REQUIRED)
find_package(nanoflann REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
# Not find_package: Debian's CMake files for it are broken. For MKL or Cray, set ScaLAPACK_LIBRARY to the link line.
find_library(ScaLAPACK_LIBRARY NAMES scalapack scalapack-openmpi NAMES_PER_DIR HINTS ENV LIBRARY_PATH REQUIRED)
find_plain_library(NLopt nlopt.h nlopt)
find_package(ZLIB REQUIRED)

if(SUTGSF_BUILD_PYTHON OR SUTGSF_BUILD_TESTS)
  # Debian's modules belong to the system's interpreter, which may not be the first on the path.
  find_program(SUTGSF_PYTHON python3 HINTS ENV CONDA_PREFIX /usr PATH_SUFFIXES bin DOC "For the module and the tests")
endif()
if(SUTGSF_BUILD_PYTHON)
  set(required REQUIRED)
  if(SUTGSF_BUILD_PYTHON STREQUAL "auto")
    set(required QUIET)
  endif()
  set(Python_EXECUTABLE ${SUTGSF_PYTHON})
  find_package(Python 3.9 ${required} COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir OUTPUT_VARIABLE pybind11_hint
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    find_package(pybind11 2.10 CONFIG ${required} HINTS ${pybind11_hint})
  endif()
  if(NOT pybind11_FOUND)
    message(STATUS "sutgsf: no Python module, for want of Python's headers or pybind11")
    set(SUTGSF_BUILD_PYTHON OFF)
  endif()
endif()

if(SUTGSF_BUILD_PROGRAM)
  find_package(CLI11 REQUIRED)
endif()
if(SUTGSF_BUILD_PROGRAM OR SUTGSF_BUILD_PYTHON)
  find_package(nlohmann_json REQUIRED)
  find_package(tomlplusplus REQUIRED)
  find_plain_library(NetCDF netcdf.h netcdf)
  find_plain_library(muparser muParser.h muparser)
  # glibc has iconv, but GNU libiconv's header may come in with any library of the same prefix. FindIconv misses that.
  find_library(Iconv_LIBRARY iconv HINTS ${NetCDF_INCLUDE_DIR}/../lib)
endif()
