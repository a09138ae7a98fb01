add_library(ischur_reference STATIC Coarse.cpp Dense.cpp Fine.cpp IncompleteLu.cpp Subdomains.cpp)
target_include_directories(ischur_reference PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
