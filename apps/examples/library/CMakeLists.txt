# A project of your own. It finds an installed sutgsf, or builds one from -DSUTGSF_GIT_URL=...
cmake_minimum_required(VERSION 3.21)
project(pendulum CXX)

if(SUTGSF_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(sutgsf GIT_REPOSITORY ${SUTGSF_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(sutgsf)
else()
  find_package(sutgsf REQUIRED)
endif()

foreach(program pendulum ranks)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE sutgsf::sutgsf)
endforeach()
