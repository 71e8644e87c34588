# The whole public surface: every header at the top of src/sutgsf.
file(GLOB public_headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/sutgsf/*.hpp ${PROJECT_SOURCE_DIR}/src/sutgsf/*.h)

# These released paths lead to the same headers, in a build tree and in an install.
set(released_include_dir ${PROJECT_BINARY_DIR}/include)
foreach(path filter/estimate.hpp filter/gaussian.hpp filter/options.hpp model/batch.hpp model/coordinates.hpp
             model/limits.hpp parallel/communicator.hpp study/filter.hpp study/tuning.hpp)
  cmake_path(GET path FILENAME name)
  file(CONFIGURE OUTPUT ${released_include_dir}/sutgsf/${path} CONTENT "#include \"sutgsf/${name}\"\n")
endforeach()
