ischur_add_test(io SOURCES MatrixMarketTest.cpp OtherFormatsTest.cpp RankFilesTest.cpp RobustnessTest.cpp OutputTest.cpp
                           ParametersTest.cpp fuzz/Target.cpp
                LIBRARIES ischur_io)
target_compile_definitions(test_io PRIVATE IO_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

ischur_add_test(io_data SOURCES DataTest.cpp LIBRARIES ischur_io)
set_tests_properties(io_data.1 PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")
