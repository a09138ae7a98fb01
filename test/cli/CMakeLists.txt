foreach(script solve ranks parameters errors files inspect fields execution threads saving tune jacobians)
  add_test(NAME cli.${script} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh)
  set_tests_properties(
    cli.${script}
    PROPERTIES TIMEOUT 600
               SKIP_RETURN_CODE 77
               PROCESSORS 2
               ENVIRONMENT "${ISCHUR_TEST_ENVIRONMENT};ISCHUR=$<TARGET_FILE:ischur>;MPIEXEC=${MPIEXEC_EXECUTABLE}")
endforeach()
