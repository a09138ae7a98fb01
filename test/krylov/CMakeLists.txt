ischur_add_test(krylov SOURCES KrylovTest.cpp LIBRARIES iSchur RANKS 1 3)
