ischur_add_test(core SOURCES ParallelTest.cpp PolicyTest.cpp MemoryLimitTest.cpp SonameTest.cpp SparseLuTest.cpp
                LIBRARIES iSchur ischur_gallery RANKS 1 3)
ischur_add_test(resident SOURCES ResidentTest.cpp LIBRARIES iSchur ischur_gallery RANKS 1 3)
set_source_files_properties(SonameTest.cpp PROPERTIES COMPILE_DEFINITIONS
                            ISCHUR_SOVERSION="${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}")
