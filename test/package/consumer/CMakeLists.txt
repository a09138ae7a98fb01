# The least that an application needs, with iSchur installed or, given ISCHUR_GIT_URL, fetched.
cmake_minimum_required(VERSION 3.23)
project(Consumer LANGUAGES C CXX)

if(ISCHUR_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(iSchur GIT_REPOSITORY ${ISCHUR_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(iSchur)
else()
  find_package(iSchur REQUIRED)
endif()

add_executable(consumer factory.cpp)
target_link_libraries(consumer PRIVATE iSchur::ifpack2_factory)
