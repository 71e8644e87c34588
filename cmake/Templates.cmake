# Builds the examples that `sutgsf init` writes into the program, so that it needs no files beside it.
set(entries "")

# add_template(KIND FILE[=NAME]...) with files under apps/examples.
function(add_template kind)
  foreach(entry ${ARGN})
    string(REGEX REPLACE "=.*" "" file ${entry})
    string(REGEX REPLACE ".*=" "" name ${entry})
    if(name STREQUAL file)
      cmake_path(GET file FILENAME name)
    endif()
    set(path ${PROJECT_SOURCE_DIR}/apps/examples/${file})
    file(READ ${path} text)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    string(APPEND entries "{\"${kind}\", \"${name}\", R\"template(${text})template\"},\n")
  endforeach()
  set(entries "${entries}" PARENT_SCOPE)
endfunction()

add_template(linear nile.toml=case.toml nile.csv)
add_template(lorenz96 lorenz96-dense.toml=case.toml)
add_template(lorenz63 lorenz63.toml=case.toml)
add_template(ocean ocean.toml=case.toml)
add_template(equations predator-prey.toml=case.toml)
add_template(plugin plugin/case.toml plugin/model.c plugin/Makefile ../../src/sutgsf/plugin.h=sutgsf/model/plugin.h)
add_template(plugin-fortran plugin-fortran/case.toml plugin-fortran/model.f90 plugin-fortran/Makefile)
add_template(plugin-mpi plugin-mpi/case.toml plugin-mpi/model.c plugin-mpi/Makefile
             ../../src/sutgsf/plugin.h=sutgsf/model/plugin.h)
add_template(plugin-mpi-fortran plugin-mpi/case.toml plugin-mpi-fortran/model.f90 plugin-mpi-fortran/Makefile)
add_template(external external/case.toml external/model.py)
add_template(library library/CMakeLists.txt library/pendulum.cpp library/ranks.cpp)

set(templates_source ${PROJECT_BINARY_DIR}/templates.cpp)
file(WRITE ${templates_source}.new "#include \"sutgsf/study/commands/templates.hpp\"
std::span<const sutgsf::TemplateFile> sutgsf::template_files() {
  static constexpr TemplateFile files[] = {\n${entries}};
  return files;
}\n")
file(COPY_FILE ${templates_source}.new ${templates_source} ONLY_IF_DIFFERENT)
