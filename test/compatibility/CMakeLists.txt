# Programs that follow the manual, tried on the installed package. A change to one needs an upgrade step.
if(NOT ISCHUR_TEST_PREFIX)
  return()
endif()

# add_promise(NAME VARIABLE=VALUE...): runs NAME.sh on the installed package.
function(add_promise name)
  add_test(NAME compatibility.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh ${ISCHUR_TEST_PREFIX})
  set(environment ${ISCHUR_CONSUMER_ENVIRONMENT} ${ARGN})
  set_tests_properties(compatibility.${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 FIXTURES_REQUIRED installed
                                                        ENVIRONMENT "${environment}")
endfunction()

add_promise(command)
add_promise(c)
if(ISCHUR_BUILD_PLUGINS)
  add_promise(python PYTHONPATH=${ISCHUR_TEST_PREFIX}/${ISCHUR_PYTHON_DIR})
endif()
if(TARGET ischur_petsc)
  add_promise(petsc PLUGIN=${ISCHUR_TEST_PREFIX}/${CMAKE_INSTALL_LIBDIR}/libiSchur_petsc.so
              PYTHONPATH=${PETSC_PREFIX}/lib/python3/dist-packages)
endif()
if(TARGET ischur_flow)
  add_promise(flow)
endif()
if(TARGET ischur-benchmark) # which is not installed
  add_promise(benchmark ISCHUR=$<TARGET_FILE:ischur-benchmark>
              PEERS=$<JOIN:$<TARGET_PROPERTY:ischur-benchmark,ISCHUR_PEERS>,:>)
endif()

# The libraries are never built here; they give clang-tidy the programs' compile commands.
add_library(compatibility_c_program OBJECT EXCLUDE_FROM_ALL c/Program.c)
target_link_libraries(compatibility_c_program PRIVATE iSchur::c)
if(TARGET iSchur::stratimikos)
  add_promise(application)
  add_library(compatibility_program OBJECT EXCLUDE_FROM_ALL application/Program.cpp)
  target_link_libraries(compatibility_program PRIVATE iSchur::stratimikos)
endif()
