include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/sutgsf)
install(TARGETS sutgsf EXPORT sutgsfTargets)
install(EXPORT sutgsfTargets NAMESPACE sutgsf:: DESTINATION ${package_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/sutgsfConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/sutgsfConfig.cmake ${PROJECT_BINARY_DIR}/sutgsfConfigVersion.cmake DESTINATION ${package_dir})

install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/sutgsf)
install(FILES src/sutgsf/model/plugin.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/sutgsf/model)
install(DIRECTORY ${released_include_dir}/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

if(NOT SUTGSF_BUILD_PROGRAM)
  return()
endif()
install(TARGETS sutgsf_program)
install(DIRECTORY apps/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/sutgsf)
install(DIRECTORY apps/python/sutgsf/_drawing/ DESTINATION ${CMAKE_INSTALL_DATADIR}/sutgsf/plot
        FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
# But for the two that build the sources.
install(DIRECTORY cluster DESTINATION ${CMAKE_INSTALL_DATADIR}/sutgsf USE_SOURCE_PERMISSIONS
        REGEX "/(quickstart|setup)\\.sh$" EXCLUDE)
install(FILES apps/sutgsf/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME sutgsf)
install(FILES docs/sutgsf.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN *.1 EXCLUDE)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
# dpkg-shlibdeps adds the shared libraries.
file(STRINGS cmake/debian-packages.txt packages REGEX "^[^#].* runtime")
list(TRANSFORM packages REPLACE " .*" "")
list(JOIN packages ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The sutgsf maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A program and a C++ library that run on one core or under MPI.")
include(CPack)
