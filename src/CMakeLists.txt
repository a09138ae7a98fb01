file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(iSchur SHARED ${sources} $<TARGET_OBJECTS:ischur_kernels>)
add_library(iSchur::iSchur ALIAS iSchur)
target_include_directories(iSchur PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                         $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/../packages>)
target_link_libraries(iSchur PUBLIC ischur_trilinos)
