if(NOT TARGET ischur-benchmark)
  return()
endif()
get_property(peers TARGET ischur-benchmark PROPERTY ISCHUR_PEERS)
list(JOIN peers " " peers)
foreach(script outputs peers)
  add_test(NAME benchmark.${script} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh)
  set_tests_properties(
    benchmark.${script}
    PROPERTIES TIMEOUT 600
               SKIP_RETURN_CODE 77
               PROCESSORS 2
               ENVIRONMENT
               "${ISCHUR_TEST_ENVIRONMENT};ISCHUR=$<TARGET_FILE:ischur-benchmark>;MPIEXEC=${MPIEXEC_EXECUTABLE};PEERS=${peers}")
endforeach()
