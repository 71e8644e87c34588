# Defines sutgsf_options, the flags of everything that is built here. None of them reaches a user's program.
include(CheckCXXSourceRuns)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Libraries from a cluster's modules stay found after the install, without the modules loaded.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

set(sutgsf_cpu ${SUTGSF_CPU})
if(sutgsf_cpu STREQUAL "auto")
  if(NOT CMAKE_CROSSCOMPILING)
    check_cxx_source_runs([[int main() { return !(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")); }]]
                          SUTGSF_HAS_AVX2)
  endif()
  set(sutgsf_cpu portable)
  if(SUTGSF_HAS_AVX2)
    set(sutgsf_cpu avx2)
  endif()
endif()

if(sutgsf_cpu STREQUAL "avx2")
  set(cpu_flags -mavx2 -mfma)
elseif(sutgsf_cpu STREQUAL "native")
  set(cpu_flags -march=native)
elseif(sutgsf_cpu STREQUAL "portable")
  set(cpu_flags "")
else()
  message(FATAL_ERROR "SUTGSF_CPU is '${SUTGSF_CPU}', but must be auto, avx2, native or portable")
endif()
message(STATUS "sutgsf: instructions: ${sutgsf_cpu}")

add_library(sutgsf_options INTERFACE)
target_compile_features(sutgsf_options INTERFACE cxx_std_20)
target_include_directories(sutgsf_options INTERFACE ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(sutgsf_options INTERFACE SUTGSF_VERSION="${PROJECT_VERSION}" SUTGSF_CPU="${sutgsf_cpu}")
# NaN marks a missing value and a failed model, so a parent project's -ffast-math must not reach this code.
target_compile_options(sutgsf_options INTERFACE -Wall -Wextra $<$<BOOL:${SUTGSF_WERROR}>:-Werror> -fno-fast-math
                       -fno-math-errno ${cpu_flags})
# A row must round alike in a loop's vectors and in its tail, or its bits depend on the band that it lies in.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Newer releases would leave some products unfused, by the loop's shape.
  target_compile_options(sutgsf_options INTERFACE -ffp-contract=fast --param=avoid-fma-max-bits=0)
else()
  target_compile_options(sutgsf_options INTERFACE -ffp-contract=on)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 raises this falsely inside std::string's operator+.
  target_compile_options(sutgsf_options INTERFACE -Wno-restrict)
endif()
if(sutgsf_cpu STREQUAL "native" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC's own AVX-512 headers raise these by the hundred.
  target_compile_options(sutgsf_options INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()

# The check at start-up asks for exactly the features that the flags, the user's included, let the compiler use.
add_library(sutgsf_processor_check OBJECT ${PROJECT_SOURCE_DIR}/src/sutgsf/base/processor_check.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  separate_arguments(user_flags NATIVE_COMMAND "${CMAKE_CXX_FLAGS}")
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${user_flags} ${cpu_flags} -dM -E -x c++ /dev/null OUTPUT_VARIABLE macros)
  set(required "")
  foreach(feature avx2 fma avx sse4.2 bmi bmi2 avx512f avx512vl avx512dq avx512bw avx512vbmi avx512vbmi2)
    string(TOUPPER ${feature} macro)
    string(REPLACE . _ macro ${macro})
    if(macros MATCHES "#define __${macro}__ ")
      string(APPEND required "SUTGSF_REQUIRE(${feature})\n")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/required_features.inc CONTENT "${required}")
  if(required)
    target_compile_definitions(sutgsf_processor_check PRIVATE
                               SUTGSF_REQUIRED_FEATURES="${PROJECT_BINARY_DIR}/required_features.inc")
    set(oldest_cpu_flags -march=x86-64 -mno-sse3 -fno-lto)
    target_compile_options(sutgsf_processor_check PRIVATE ${oldest_cpu_flags})
  endif()
endif()
