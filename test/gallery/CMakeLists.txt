ischur_add_test(gallery SOURCES ScalarTest.cpp FloodTest.cpp LIBRARIES ischur_gallery)
