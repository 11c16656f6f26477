pkg_search_module(CHECK IMPORTED_TARGET check)
if(NOT CHECK_FOUND)
  message(STATUS "No Check found: building without the tests")
  return()
endif()

# The suites look inside the library, so they link its objects.
file(GLOB suites CONFIGURE_DEPENDS *.c)
add_executable(icosa_tests EXCLUDE_FROM_ALL ${suites} ${icosa_objects})
target_link_libraries(icosa_tests PRIVATE icosa_flags PkgConfig::CHECK)
set_target_properties(icosa_tests PROPERTIES LINKER_LANGUAGE C)

add_test(NAME units COMMAND icosa_tests units)
foreach(backend reference cpu cuda)
  add_test(NAME flows_${backend} COMMAND icosa_tests ${backend})
  set_tests_properties(flows_${backend} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
