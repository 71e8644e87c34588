# The engine is all that the library needs. The program, the tests and the benchmark link its objects directly,
# so the shared library can hide everything but its public classes.
file(GLOB engine_sources CONFIGURE_DEPENDS math/*.cpp model/*.cpp filter/*.cpp parallel/*.cpp)
# Kinds of model that only a case file can ask for.
set(case_models model/child_process.cpp model/equations.cpp model/expressions.cpp model/external.cpp
                model/plugin_model.cpp)
foreach(source ${case_models} model/integrators.cpp math/processor_check.cpp)
  list(REMOVE_ITEM engine_sources ${CMAKE_CURRENT_SOURCE_DIR}/${source})
endforeach()
set(library_sources io/memory_limit.cpp study/filter.cpp study/memory_check.cpp study/tuning.cpp)
list(TRANSFORM library_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

add_library(sutgsf_engine OBJECT ${engine_sources} ${library_sources})
target_link_libraries(sutgsf_engine PUBLIC sutgsf_options fmt::fmt Eigen3::Eigen Boost::mpi Boost::serialization
                      ${ScaLAPACK_LIBRARY} MPI::MPI_CXX LAPACK::LAPACK OpenMP::OpenMP_CXX nanoflann::nanoflann sutgsf::NLopt)

add_library(sutgsf SHARED)
add_library(sutgsf::sutgsf ALIAS sutgsf)
target_link_libraries(sutgsf PUBLIC MPI::MPI_CXX PRIVATE sutgsf_engine sutgsf_processor_check)
target_compile_features(sutgsf PUBLIC cxx_std_20)
target_include_directories(sutgsf PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(sutgsf PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
set_target_properties(sutgsf PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(SUTGSF_BUILD_PROGRAM)
  file(GLOB application_sources CONFIGURE_DEPENDS io/*.cpp study/*.cpp)
  list(REMOVE_ITEM application_sources ${library_sources})
  include(${PROJECT_SOURCE_DIR}/cmake/Templates.cmake)
  add_library(sutgsf_application STATIC ${application_sources} ${case_models} model/integrators.cpp ${templates_source})
  # See model/integrators.hpp. NDEBUG turns off checks in uBLAS that throw on a matrix with NaN.
  set_source_files_properties(model/integrators.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-DNDEBUG")
  # It runs even before the check of the processor.
  set_source_files_properties(study/stop_signal.cpp PROPERTIES COMPILE_OPTIONS "${oldest_cpu_flags}")
  set_source_files_properties(study/plot.cpp PROPERTIES COMPILE_DEFINITIONS SUTGSF_PLOT_FROM_PROGRAM="${plot_from_program}")
  target_link_libraries(sutgsf_application PUBLIC sutgsf_engine sutgsf::NetCDF nlohmann_json::nlohmann_json
                        PRIVATE tomlplusplus::tomlplusplus sutgsf::muparser ZLIB::ZLIB ${CMAKE_DL_LIBS}
                        INTERFACE $<TARGET_OBJECTS:sutgsf_processor_check>)
  add_dependencies(sutgsf_application sutgsf_processor_check)
endif()
