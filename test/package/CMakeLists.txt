# Each way of getting iSchur gives a package that works outside the checkout.
if(NOT PROJECT_IS_TOP_LEVEL OR NOT ISCHUR_INSTALL)
  return()
endif()

set(checks install fetch)
find_program(ISCHUR_DPKG_SHLIBDEPS dpkg-shlibdeps)
if(ISCHUR_DPKG_SHLIBDEPS)
  list(APPEND checks deb)
endif()
if(TARGET iSchur::stratimikos AND MueLu IN_LIST Trilinos_PACKAGE_LIST AND Teko IN_LIST Trilinos_PACKAGE_LIST)
  list(APPEND checks routes)
endif()

set(environment ${ISCHUR_TEST_ENVIRONMENT} CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR}
                Trilinos_DIR=${Trilinos_DIR} MPIEXEC=${MPIEXEC_EXECUTABLE} BUILD_TYPE=${CMAKE_BUILD_TYPE})
foreach(check ${checks})
  add_test(NAME package.${check} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check ${check} ${PROJECT_BINARY_DIR})
  # They all write the build's install_manifest.txt, and compile on every core.
  set_tests_properties(package.${check} PROPERTIES TIMEOUT 1800 LABELS package RUN_SERIAL ON
                                                   ENVIRONMENT "${environment}")
endforeach()
