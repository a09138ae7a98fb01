# The library of device kernels: a project of its own, since it takes another Kokkos and another compiler than iSchur.
cmake_minimum_required(VERSION 3.23)
project(iSchurDevice LANGUAGES CXX)

option(ISCHUR_WARNINGS_AS_ERRORS "Stop at a compiler warning, and at a kernel that spills registers" OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
find_package(Kokkos REQUIRED)

add_library(iSchurDevice MODULE KokkosDevice.cpp Library.cpp)
target_include_directories(iSchurDevice PRIVATE ..)
target_compile_definitions(iSchurDevice PRIVATE ISCHUR_DEVICE_LIBRARY)
target_link_libraries(iSchurDevice PRIVATE Kokkos::kokkos)
# Its Kokkos must be static and hidden, or that of Trilinos would take its place.
target_link_options(iSchurDevice PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                                         -Wl,--exclude-libs,ALL)

if(ISCHUR_WARNINGS_AS_ERRORS)
  target_compile_options(iSchurDevice PRIVATE -Wall -Wextra -Werror)
  if(Kokkos_ENABLE_CUDA)
    # For a host function in a kernel, nvcc would only warn, and drop the code. Kokkos's wrapper does not pass this flag.
    set_property(TARGET iSchurDevice PROPERTY CXX_COMPILER_LAUNCHER env NVCC_APPEND_FLAGS=--Werror=all-warnings)
    target_compile_options(iSchurDevice PRIVATE -Xptxas=--warn-on-spills,--warning-as-error)
  endif()
endif()
