file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(ischur_gallery STATIC ${sources})
target_include_directories(ischur_gallery PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(ischur_gallery PRIVATE ischur_io)
