ischur_add_test(nested SOURCES DenseNested.cpp NestedTest.cpp LIBRARIES iSchur ischur_reference RANKS 1 2 3 4)
