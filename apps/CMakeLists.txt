add_executable(sutgsf_program sutgsf/main.cpp sutgsf/command_line.cpp)
set_target_properties(sutgsf_program PROPERTIES OUTPUT_NAME sutgsf)
target_link_libraries(sutgsf_program PRIVATE sutgsf_application CLI11::CLI11)
# Parsing the command line takes no time, and optimizing CLI11 takes most of a minute.
target_compile_options(sutgsf_program PRIVATE -O0)

# The program finds the scripts that draw by their place relative to it, here as in an install.
file(GLOB plot_sources CONFIGURE_DEPENDS python/sutgsf/_drawing/*.py)
set(plot_folder $<TARGET_FILE_DIR:sutgsf_program>/${plot_from_program})
add_custom_target(sutgsf_plot ALL COMMAND ${CMAKE_COMMAND} -E make_directory ${plot_folder}
                  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${plot_sources} ${plot_folder} VERBATIM)

if(SUTGSF_BUILD_TESTS)
  add_library(example_plugin MODULE examples/plugin/model.c)
  target_link_libraries(example_plugin PRIVATE sutgsf_options)
  target_compile_options(example_plugin PRIVATE -funroll-loops)

  # So that the compiler and the linter see it.
  add_library(example_mpi_plugin MODULE examples/plugin-mpi/model.c)
  target_link_libraries(example_mpi_plugin PRIVATE sutgsf_options MPI::MPI_CXX)
  foreach(model kuramoto two_scale)
    add_library(${model} MODULE examples/benchmarks/${model}.c)
    target_link_libraries(${model} PRIVATE sutgsf_options m)
  endforeach()
  file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.cpp)
  add_executable(sutgsf_bench ${bench_sources})
  compile_by_folder(sutgsf_bench)
  target_link_libraries(sutgsf_bench PRIVATE sutgsf_application)
  target_compile_definitions(sutgsf_bench PRIVATE SUTGSF_EXAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/examples"
                             SUTGSF_KURAMOTO="$<TARGET_FILE:kuramoto>" SUTGSF_TWO_SCALE="$<TARGET_FILE:two_scale>"
                             SUTGSF_PLUGIN="$<TARGET_FILE:example_plugin>" SUTGSF_PROGRAM="$<TARGET_FILE:sutgsf_program>")
  add_dependencies(sutgsf_bench example_plugin kuramoto two_scale sutgsf_program)
endif()
