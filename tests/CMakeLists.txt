find_package(GTest REQUIRED)

set(sanitized OFF)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set(sanitized ON)
endif()

# MPI on this machine alone, as in cluster/setup.sh, so that plain ctest works too.
set(environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    HYDRA_IFACE=lo UCX_TLS=self,sm FI_PROVIDER=tcp FI_TCP_IFACE=lo
    ASAN_OPTIONS=fast_unwind_on_malloc=0:verify_asan_link_order=0
    LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.txt:print_suppressions=0)

add_library(yield_when_idle MODULE support/yield_when_idle.c)
target_link_libraries(yield_when_idle PRIVATE sutgsf_options ${CMAKE_DL_LIBS})
execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE launcher ERROR_QUIET)
if(launcher MATCHES "OpenRTE")  # Open MPI 4; for 5, see on_loopback there
  list(APPEND environment OMPI_MCA_oob_tcp_if_include=lo)
elseif(launcher MATCHES "HYDRA")
  list(APPEND environment LD_PRELOAD=$<TARGET_FILE:yield_when_idle>)
endif()

function(add_timed_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
endfunction()

# GoogleTest's macros are slow to optimize, and the tests spend their time in the library.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
compile_by_folder(test_support)
target_link_libraries(test_support PUBLIC sutgsf_application GTest::gmock)
target_compile_options(test_support PUBLIC -O0)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC SUTGSF_PROGRAM="$<TARGET_FILE:sutgsf_program>"
                           SUTGSF_SOURCE="${PROJECT_SOURCE_DIR}" SUTGSF_MPIEXEC="${MPIEXEC_EXECUTABLE}")
add_dependencies(test_support sutgsf_program)

# One program for each folder of src/, and one ctest entry for each file.
foreach(folder base math model grid observation filter io study)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sanitized)
    list(FILTER sources EXCLUDE REGEX "allocation_test")  # it replaces malloc, as the sanitizer does
  endif()
  add_executable(${folder}_tests ${sources})
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(${folder}_tests PRIVATE test_support GTest::gmock_main)
  foreach(source ${sources})
    file(STRINGS ${source} suites REGEX "^TEST(_F|_P)?\\(")
    list(TRANSFORM suites REPLACE "^TEST(_F|_P)?\\(([A-Za-z0-9]+),.*" "\\2.*")
    list(REMOVE_DUPLICATES suites)
    list(JOIN suites ":" filter)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    cmake_path(GET source STEM stem)
    string(REPLACE _test "" stem ${stem})
    add_timed_test(${folder}.${stem} ${folder}_tests --gtest_filter=${filter})
  endforeach()
endforeach()

set_target_properties(math_tests PROPERTIES ENABLE_EXPORTS ON)  # for its stand-ins of MKL and BLIS

add_executable(parallel_tests parallel/team_test.cpp parallel/bands_test.cpp)
set_target_properties(parallel_tests PROPERTIES UNITY_BUILD ON)
target_link_libraries(parallel_tests PRIVATE test_support)
foreach(ranks 2 3 7)
  add_timed_test(parallel.${ranks}_ranks ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:parallel_tests>)
endforeach()

foreach(program pendulum ranks)
  add_executable(${program} ${PROJECT_SOURCE_DIR}/apps/examples/library/${program}.cpp)
  target_link_libraries(${program} PRIVATE sutgsf::sutgsf sutgsf_options)
endforeach()
add_library(troubled_model MODULE support/troubled_model.c)
target_link_libraries(troubled_model PRIVATE sutgsf_options m)
add_library(poor_disk MODULE support/poor_disk.c)
target_compile_definitions(poor_disk PRIVATE _GNU_SOURCE)
target_link_libraries(poor_disk PRIVATE sutgsf_options ${CMAKE_DL_LIBS})
add_library(small_blocks MODULE support/small_blocks.c)
target_link_libraries(small_blocks PRIVATE sutgsf_options)
if(NOT sanitized)
  list(APPEND environment SUTGSF_SMALL_BLOCKS=$<TARGET_FILE:small_blocks>)
endif()
list(APPEND environment PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support:${PROJECT_BINARY_DIR}/python
     SUTGSF_PROGRAM=$<TARGET_FILE:sutgsf_program>
     SUTGSF_BENCH=$<TARGET_FILE:sutgsf_bench> SUTGSF_TROUBLED_MODEL=$<TARGET_FILE:troubled_model>
     SUTGSF_POOR_DISK=$<TARGET_FILE:poor_disk>)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.py)
if(sanitized OR NOT SUTGSF_BUILD_PYTHON)
  list(FILTER scripts EXCLUDE REGEX "^python/")
endif()
foreach(script ${scripts})
  string(REGEX REPLACE "^([^/]*)(/.*)?/(.*)_test.py" "\\1.\\3" name ${script})
  add_timed_test(${name} ${SUTGSF_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
set_tests_properties(cluster.slurm PROPERTIES COST 200)

if(NOT sanitized)
  foreach(way installed fetched debian pip old_processor no_root)
    add_timed_test(packaging.${way} ${CMAKE_CURRENT_SOURCE_DIR}/packaging/${way}.sh ${PROJECT_BINARY_DIR})
    set_tests_properties(packaging.${way} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()
  set_tests_properties(packaging.installed packaging.debian PROPERTIES RESOURCE_LOCK install)
  set_tests_properties(packaging.fetched packaging.pip PROPERTIES COST 100)
endif()
