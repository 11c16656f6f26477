# The Python package: its sources, and the whole library with python/binding.c as one file. It is
# laid out under python/ in the build tree too, so that the tests need no second build.
set(staged ${PROJECT_BINARY_DIR}/python/icosa)
add_library(icosa_binding MODULE python/binding.c ${icosa_objects})
target_link_libraries(icosa_binding PRIVATE icosa_flags)
set_target_properties(icosa_binding PROPERTIES LINKER_LANGUAGE C
  LIBRARY_OUTPUT_DIRECTORY ${staged} INSTALL_RPATH_USE_LINK_PATH ON)

file(MAKE_DIRECTORY ${staged})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/icosa python/icosa/*.py)
foreach(module ${modules})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/icosa/${module} ${staged}/${module} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS icosa_binding DESTINATION icosa)
endif()
