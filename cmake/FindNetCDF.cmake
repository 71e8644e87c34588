# Many clusters build netCDF without its CMake files, so this looks for the header and the library themselves.
find_program(NetCDF_CONFIG nc-config)
if(NetCDF_CONFIG)
  execute_process(COMMAND ${NetCDF_CONFIG} --prefix OUTPUT_VARIABLE netcdf_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
find_path(NetCDF_INCLUDE_DIR netcdf.h HINTS ${netcdf_prefix} PATH_SUFFIXES include)
find_library(NetCDF_LIBRARY netcdf HINTS ${netcdf_prefix} PATH_SUFFIXES lib lib64)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(NetCDF REQUIRED_VARS NetCDF_LIBRARY NetCDF_INCLUDE_DIR)
if(NetCDF_FOUND AND NOT TARGET NetCDF::NetCDF)
  add_library(NetCDF::NetCDF UNKNOWN IMPORTED)
  set_target_properties(NetCDF::NetCDF PROPERTIES IMPORTED_LOCATION ${NetCDF_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${NetCDF_INCLUDE_DIR})
endif()
