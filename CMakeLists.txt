cmake_minimum_required(VERSION 3.23)

# TriBITS sets PACKAGE_NAME when it reads this file as a package of a Trilinos tree.
set(ISCHUR_IN_TRILINOS OFF)
if(COMMAND tribits_package AND PACKAGE_NAME STREQUAL "iSchur")
  include(cmake/Tribits.cmake)
endif()

project(iSchur VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Schur complement and multilevel preconditioners for Trilinos")

include(cmake/Setup.cmake)

set(folders packages/kernels)
if(NOT ISCHUR_KERNELS_ONLY)
  list(APPEND folders src packages/stratimikos packages/ifpack2_factory)
endif()
if(ISCHUR_BUILD_TOOLS)
  list(APPEND folders packages/io packages/gallery)
endif()
if(ISCHUR_BUILD_TOOLS AND NOT ISCHUR_KERNELS_ONLY)
  list(APPEND folders packages/cli packages/papers)
endif()
if(ISCHUR_BUILD_BENCHMARK)
  list(APPEND folders packages/benchmark)
endif()
if(ISCHUR_BUILD_TESTS)
  list(APPEND folders test)
endif()
foreach(folder ${folders})
  add_subdirectory(${folder})
endforeach()

if(NOT ISCHUR_IN_TRILINOS AND NOT ISCHUR_KERNELS_ONLY)
  include(cmake/Install.cmake)
endif()
