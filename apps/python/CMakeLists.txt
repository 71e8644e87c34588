# The package is laid out in python/sutgsf of the build folder, ready for PYTHONPATH.
set(package ${PROJECT_BINARY_DIR}/python/sutgsf)
file(GLOB module_sources CONFIGURE_DEPENDS core/*.cpp)
Python_add_library(sutgsf_python MODULE WITH_SOABI ${module_sources})
compile_by_folder(sutgsf_python)
target_link_libraries(sutgsf_python PRIVATE sutgsf_application pybind11::headers)
# Other modules bring their own Eigen and fmt, and none of ours may take their place.
target_link_options(sutgsf_python PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/core/exports.map")
set_target_properties(sutgsf_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY $<1:${package}>)
add_custom_target(sutgsf_python_sources ALL
                  COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}/sutgsf ${package} VERBATIM)

# Debian's own interpreter has a folder that goes for all its versions.
execute_process(COMMAND ${Python_EXECUTABLE} -c [[
import os, sys
print("lib/python3/dist-packages" if sys.prefix == "/usr" and os.path.exists("/etc/debian_version")
      else "lib/python%d.%d/site-packages" % sys.version_info[:2], end="")]] OUTPUT_VARIABLE site_packages)
set(SUTGSF_INSTALL_PYTHONDIR ${site_packages} CACHE STRING "Where the module goes, from the prefix")
install(TARGETS sutgsf_python DESTINATION ${SUTGSF_INSTALL_PYTHONDIR}/sutgsf COMPONENT python)
install(DIRECTORY sutgsf DESTINATION ${SUTGSF_INSTALL_PYTHONDIR} COMPONENT python PATTERN __pycache__ EXCLUDE)
