# Options, compiler settings and dependencies of the build. Under add_subdirectory(), FetchContent or
# TriBITS they stay within this project's folders.

include(CMakeDependentOption)
include(GNUInstallDirs)
option(ISCHUR_KERNELS_ONLY "Build only what needs no Trilinos, on a Kokkos of its own" OFF)
option(ISCHUR_BUILD_TOOLS "Build the ischur command" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(ISCHUR_BUILD_BENCHMARK "Build the benchmark" ON
                       "ISCHUR_BUILD_TOOLS;NOT ISCHUR_KERNELS_ONLY" OFF)
cmake_dependent_option(ISCHUR_BUILD_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL}
                       ISCHUR_BUILD_TOOLS OFF)
option(ISCHUR_INSTALL "Install iSchur with cmake --install" ON)
option(ISCHUR_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(ISCHUR_USE_CCACHE "Compile through ccache, if it is installed" ${PROJECT_IS_TOP_LEVEL})
set(ISCHUR_DATA_DIR "" CACHE PATH "Folder of real matrices; the tests that need it are skipped without it")

# An unoptimized preconditioner is of no use, so "no build type" means optimized here.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  else()
    string(PREPEND CMAKE_CXX_FLAGS "${CMAKE_CXX_FLAGS_RELEASE} ")
  endif()
endif()
if(NOT CMAKE_CXX_STANDARD OR CMAKE_CXX_STANDARD MATCHES "^(98|11|14)$")
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
if(PROJECT_IS_TOP_LEVEL OR ISCHUR_IN_TRILINOS)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endif()

# Not for users: another compiler has other warnings, and nvcc's own output is not pedantic.
if(ISCHUR_WARNINGS_AS_ERRORS)
  add_compile_options(-Wall -Wextra -Wpedantic -Werror)
endif()
# Without this, GCC inlines no exported function of a shared library.
add_compile_options(-fno-semantic-interposition)

# With paths taken relative to the checkout, all checkouts share one cache.
find_program(ISCHUR_CCACHE ccache)
if(ISCHUR_USE_CCACHE AND ISCHUR_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${ISCHUR_CCACHE})
endif()

find_package(OpenMP COMPONENTS CXX)

if(ISCHUR_BUILD_TESTS)
  enable_testing()
endif()
if(ISCHUR_KERNELS_ONLY)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX) # for the tests' main()
  find_package(Kokkos REQUIRED)
  add_library(ischur_kokkos INTERFACE IMPORTED)
  target_link_libraries(ischur_kokkos INTERFACE Kokkos::kokkos)
else()
  include(${CMAKE_CURRENT_LIST_DIR}/iSchurTrilinos.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/TrilinosOptions.cmake)
endif()

# A static Trilinos seldom has position-independent code, and each shared library would hold a copy of its state.
set(shared ON)
if(DEFINED Trilinos_BUILD_SHARED_LIBS AND NOT Trilinos_BUILD_SHARED_LIBS)
  set(shared OFF)
endif()
option(ISCHUR_SHARED_LIBS "Build shared libraries" ${shared})
cmake_dependent_option(ISCHUR_BUILD_PLUGINS "Build the plug-ins for OPM Flow, PETSc and Python" ${PROJECT_IS_TOP_LEVEL}
                       "ISCHUR_SHARED_LIBS;NOT ISCHUR_KERNELS_ONLY;NOT ISCHUR_IN_TRILINOS" OFF)
if(ISCHUR_IN_TRILINOS OR ISCHUR_KERNELS_ONLY)
  set(ISCHUR_INSTALL OFF)
endif()
