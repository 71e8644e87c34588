# The engine is all that the library needs. The program, the tests and the benchmark link its objects directly,
# so the shared library can hide everything but its public classes.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(REMOVE_ITEM sources base/processor_check.cpp)
# Formats, commands, and the kinds of model that only a case file can ask for.
set(application_sources ${sources})
list(FILTER application_sources INCLUDE REGEX "^(io/|study/|model/(equations|foreign)/|base/child_process)")
list(FILTER application_sources EXCLUDE REGEX "^(study/library|io/files|io/checkpoint)/")
list(REMOVE_ITEM sources ${application_sources})

add_library(sutgsf_engine OBJECT ${sources})
compile_by_folder(sutgsf_engine)
target_link_libraries(sutgsf_engine PUBLIC sutgsf_options fmt::fmt Eigen3::Eigen Boost::mpi Boost::serialization
                      ${ScaLAPACK_LIBRARY} MPI::MPI_CXX LAPACK::LAPACK OpenMP::OpenMP_CXX nanoflann::nanoflann sutgsf::NLopt
                      ZLIB::ZLIB ${CMAKE_DL_LIBS})

add_library(sutgsf SHARED)
add_library(sutgsf::sutgsf ALIAS sutgsf)
target_link_libraries(sutgsf PUBLIC MPI::MPI_CXX PRIVATE sutgsf_engine sutgsf_processor_check)
target_compile_features(sutgsf PUBLIC cxx_std_20)
target_include_directories(sutgsf PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<BUILD_INTERFACE:${released_include_dir}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(sutgsf PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
set_target_properties(sutgsf PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(SUTGSF_BUILD_PROGRAM OR SUTGSF_BUILD_PYTHON)
  include(${PROJECT_SOURCE_DIR}/cmake/Templates.cmake)
  add_library(sutgsf_application STATIC ${application_sources})
  compile_by_folder(sutgsf_application)
  target_sources(sutgsf_application PRIVATE ${templates_source})
  # See model/equations/integrators.hpp. NDEBUG turns off checks in uBLAS that throw on a matrix with NaN.
  set_source_files_properties(model/equations/integrators.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-DNDEBUG")
  # It runs even before the check of the processor.
  set_source_files_properties(study/run/stop_signal.cpp PROPERTIES COMPILE_OPTIONS "${oldest_cpu_flags}")
  set_source_files_properties(study/commands/plot.cpp PROPERTIES COMPILE_DEFINITIONS SUTGSF_PLOT_FROM_PROGRAM="${plot_from_program}")
  target_link_libraries(sutgsf_application PUBLIC sutgsf_engine sutgsf::NetCDF nlohmann_json::nlohmann_json
                        PRIVATE tomlplusplus::tomlplusplus sutgsf::muparser $<$<BOOL:${Iconv_LIBRARY}>:${Iconv_LIBRARY}>
                        INTERFACE $<TARGET_OBJECTS:sutgsf_processor_check>)
  add_dependencies(sutgsf_application sutgsf_processor_check)
endif()
