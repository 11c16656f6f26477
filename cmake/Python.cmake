# The Python package: its sources, the library, and the public headers, which cffi reads. The build
# tree has the same layout under python/, so that the tests need no second build.
set(staged ${PROJECT_BINARY_DIR}/python/icosa)
file(GLOB headers CONFIGURE_DEPENDS include/icosa/*.h)
file(GLOB modules CONFIGURE_DEPENDS python/icosa/*.py)
file(MAKE_DIRECTORY ${staged})
foreach(path ${headers} ${modules} ${PROJECT_BINARY_DIR}/libicosa.so)
  get_filename_component(name ${path} NAME)
  file(CREATE_LINK ${path} ${staged}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(FILES ${headers} DESTINATION icosa)
  install(FILES $<TARGET_FILE:icosa> DESTINATION icosa RENAME libicosa.so)
endif()
