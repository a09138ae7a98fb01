cmake_minimum_required(VERSION 3.23)
project(iSchur VERSION 0.1.0 LANGUAGES C CXX)

include(cmake/Setup.cmake)

add_subdirectory(packages/kernels)
add_subdirectory(src)
foreach(folder packages/io packages/gallery packages/stratimikos packages/ifpack2_factory packages/cli
               packages/benchmark packages/papers example test)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
