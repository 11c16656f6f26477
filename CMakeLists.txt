cmake_minimum_required(VERSION 3.22)
project(icosa VERSION 0.3.0 LANGUAGES C
  DESCRIPTION "Semi-Lagrangian lattice Boltzmann solver for compressible flow")

option(ICOSA_CUDA "Build the CUDA back end if nvcc is found" ON)
option(ICOSA_CUBLAS "Build the path gemm if cuBLAS is found" ON)
option(ICOSA_MPI "Run on several ranks if MPI is found" ON)
option(ICOSA_TESTS "Build the tests if Check is found" ON)
option(ICOSA_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(ICOSA_COVERAGE "Count the lines that run, outside the vector kernels" OFF)
option(ICOSA_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include(GNUInstallDirs)

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
include(cmake/Libraries.cmake)
if(ICOSA_MPI)
  find_package(MPI COMPONENTS C)
endif()

# What every part of the library is compiled and linked with.
add_library(icosa_flags INTERFACE)
target_include_directories(icosa_flags INTERFACE include src .)
target_compile_definitions(icosa_flags INTERFACE _GNU_SOURCE ICOSA_VERSION="${PROJECT_VERSION}")
target_compile_options(icosa_flags INTERFACE
  "$<$<COMPILE_LANGUAGE:C>:-Wall;-Wextra;-Wshadow;-fno-math-errno;-g1>"
  "$<$<AND:$<COMPILE_LANGUAGE:C>,$<BOOL:${ICOSA_WERROR}>>:-Werror>")
target_link_libraries(icosa_flags INTERFACE
  OpenMP::OpenMP_C Threads::Threads PkgConfig::CAIRO PkgConfig::LUA PkgConfig::HDF5
  PkgConfig::LAPACKE PkgConfig::GLIB PkgConfig::ICU PkgConfig::ICU_COMMON m)
if(ICOSA_SANITIZE)
  add_compile_options(
    "$<$<COMPILE_LANGUAGE:C>:-fsanitize=address,undefined;-fno-sanitize-recover=all;-O1>")
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/src/(cli|parallel|backend/cuda)/[^/]*$|/variant.c$")
add_library(icosa_core OBJECT ${sources})
target_link_libraries(icosa_core PRIVATE icosa_flags)
set(icosa_objects $<TARGET_OBJECTS:icosa_core>)
if(ICOSA_COVERAGE)
  target_compile_options(icosa_core PRIVATE --coverage -fprofile-update=single -O1)
  target_link_options(icosa_flags INTERFACE --coverage)
endif()
if(MPI_C_FOUND)
  target_sources(icosa_core PRIVATE src/parallel/ranks_mpi.c)
  target_link_libraries(icosa_flags INTERFACE MPI::MPI_C ${CMAKE_DL_LIBS})
else()
  target_sources(icosa_core PRIVATE src/parallel/ranks_alone.c)
endif()

include(cmake/CpuVariants.cmake)
if(ICOSA_CUDA)
  include(cmake/Cuda.cmake)
endif()

add_library(icosa SHARED ${icosa_objects})
target_link_libraries(icosa PRIVATE icosa_flags)
target_include_directories(icosa PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(icosa PROPERTIES LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(TARGET cuda_device)
  # conda's linker does not look where the system keeps CUDA's runtime.
  target_link_options(icosa INTERFACE $<BUILD_INTERFACE:-Wl,-rpath-link,${CUDAToolkit_LIBRARY_DIR}>)
endif()

# The program sees the public headers only.
file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(icosa_cli ${cli_sources})
target_link_libraries(icosa_cli PRIVATE icosa PkgConfig::GLIB m)
target_compile_options(icosa_cli PRIVATE $<TARGET_PROPERTY:icosa_flags,INTERFACE_COMPILE_OPTIONS>)
file(RELATIVE_PATH installed_cases
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/icosa/cases)
target_compile_definitions(icosa_cli PRIVATE _GNU_SOURCE ICOSA_INSTALLED_CASES="${installed_cases}")
set_target_properties(icosa_cli PROPERTIES OUTPUT_NAME icosa)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/cases ${PROJECT_BINARY_DIR}/cases SYMBOLIC)

include(cmake/Python.cmake)
if(NOT SKBUILD)
  include(cmake/Install.cmake)
endif()
if(ICOSA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
