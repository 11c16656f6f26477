# What `cmake --install` and the Debian package hold.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/icosa)

file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(icosa_cli PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}")
set_target_properties(icosa PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS icosa EXPORT icosa)
install(TARGETS icosa_cli)
install(DIRECTORY include/icosa TYPE INCLUDE)
install(DIRECTORY cases DESTINATION ${CMAKE_INSTALL_DATADIR}/icosa)
install(FILES docs/icosa.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md CHANGELOG.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN icosa.1 EXCLUDE)

install(EXPORT icosa NAMESPACE icosa:: FILE icosaConfig.cmake DESTINATION ${package_folder})
# A minor version may change the interface, as the soname says.
write_basic_package_version_file(icosaConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/icosaConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/icosa.pc.in icosa.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/icosa.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_PACKAGE_CONTACT "The icosa maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gmsh)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
if(TARGET cuda_device)
  # NVIDIA's packages and Debian's declare no dependencies that dpkg could find, and differ in name.
  set(major ${CUDAToolkit_VERSION_MAJOR})
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcudart${major} | libcudart${major}.0 | cuda-cudart-${major}-${CUDAToolkit_VERSION_MINOR}")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libcublas${major} | libcublas-${major}-${CUDAToolkit_VERSION_MINOR}")
endif()
set(CPACK_STRIP_FILES ON)
include(CPack)
