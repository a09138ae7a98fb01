ischur_add_test(gallery SOURCES ScalarTest.cpp FloodTest.cpp RecoveryTest.cpp ElementsTest.cpp StaggeredTest.cpp LIBRARIES ischur_gallery)
