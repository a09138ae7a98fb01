ischur_add_test(kernels SOURCES FactorsTest.cpp ProductsTest.cpp AggregationTest.cpp PoolTest.cpp EmulatorTest.cpp
                LIBRARIES ischur_kernels)

# Once more on the path of processors without AVX2.
add_test(NAME kernels.plain COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 1 $<TARGET_FILE:test_kernels>)
set_tests_properties(kernels.plain PROPERTIES TIMEOUT 600 ENVIRONMENT "${ISCHUR_TEST_ENVIRONMENT};ISCHUR_NO_AVX2=1")
