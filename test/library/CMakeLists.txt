file(GLOB sources CONFIGURE_DEPENDS *.cpp harness/*.cpp)
ischur_add_test(library SOURCES ${sources} LIBRARIES iSchur ischur_reference ischur_gallery RANKS 1 2 3 4)

# The same cases on the emulator, but for those that host-only.txt lists. test/long/pack has them on one rank.
file(STRINGS host-only.txt skipped REGEX "^[^#]")
list(JOIN skipped : skipped)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS host-only.txt)
add_test(NAME emulated.3 COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:test_library>
                                 --gtest_filter=-${skipped}:Device*:Emulated*)
set_tests_properties(emulated.3 PROPERTIES TIMEOUT 1500 PROCESSORS 3
                                           ENVIRONMENT "${ISCHUR_TEST_ENVIRONMENT};ISCHUR_TEST_EXECUTION=emulated")

# And on two threads.
add_test(NAME threaded.1 COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 1 $<TARGET_FILE:test_library>)
set_tests_properties(threaded.1 PROPERTIES TIMEOUT 1500 PROCESSORS 2
                                           ENVIRONMENT "${ISCHUR_TEST_ENVIRONMENT};OMP_NUM_THREADS=2;OMP_PROC_BIND=false")
