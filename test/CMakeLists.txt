find_package(GTest REQUIRED)

add_library(ischur_test_main STATIC support/Main.cpp)
target_include_directories(ischur_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ischur_test_main PUBLIC GTest::gtest GTest::gmock ischur_kokkos MPI::MPI_CXX)

# Open MPI's consent to more ranks than cores and to root, and a start without probing for networks.
set(ISCHUR_TEST_ENVIRONMENT
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_mapby=:oversubscribe
    OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=^tcp,ofi,uct,openib,usnic ISCHUR_DATA_DIR=${ISCHUR_DATA_DIR})

# Tests that require the fixture `installed` find the package in ISCHUR_TEST_PREFIX, and build programs against it.
if(ISCHUR_INSTALL AND PROJECT_IS_TOP_LEVEL)
  set(ISCHUR_TEST_PREFIX ${PROJECT_BINARY_DIR}/installed)
  set(ISCHUR_CONSUMER_ENVIRONMENT
      ${ISCHUR_TEST_ENVIRONMENT} CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR}
      Trilinos_DIR=${Trilinos_DIR} MPIEXEC=${MPIEXEC_EXECUTABLE})
  add_test(NAME installation COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --prefix ${ISCHUR_TEST_PREFIX})
  set_tests_properties(installation PROPERTIES FIXTURES_SETUP installed)
endif()

# ischur_add_test(NAME SOURCES ... [LIBRARIES ...] [RANKS ...]): a GoogleTest program, run once per rank count.
function(ischur_add_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES;RANKS" ${ARGN})
  add_executable(test_${name} ${TEST_SOURCES})
  target_link_libraries(test_${name} PRIVATE ischur_test_main ${TEST_LIBRARIES})
  target_compile_options(test_${name} PRIVATE -O0) # the work is in the libraries, and this builds 3 times faster
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  if(NOT TEST_RANKS)
    set(TEST_RANKS 1)
  endif()
  foreach(ranks ${TEST_RANKS})
    add_test(NAME ${name}.${ranks}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${name}>)
    set_tests_properties(${name}.${ranks} PROPERTIES TIMEOUT 1500 PROCESSORS ${ranks}
                                                     ENVIRONMENT "${ISCHUR_TEST_ENVIRONMENT}")
  endforeach()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER suites EXCLUDE REGEX "/integration/CMakeLists.txt$") # a project of its own
if(NOT TARGET ischur-benchmark)
  list(FILTER suites EXCLUDE REGEX "/benchmark/CMakeLists.txt$")
endif()
if(ISCHUR_KERNELS_ONLY)
  list(FILTER suites INCLUDE REGEX "/kernels/CMakeLists.txt$")
endif()
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
