# ischur_add_device_library(TARGET KOKKOS FOLDER): builds libiSchurDevice.so in FOLDER, against the Kokkos that is
# installed under the prefix KOKKOS, with that one's nvcc_wrapper if it has CUDA.
include(ExternalProject)

function(ischur_add_device_library target kokkos folder)
  set(compiler ${ISCHUR_DEVICE_COMPILER})
  file(STRINGS ${kokkos}/include/KokkosCore_config.h cuda REGEX "^#define KOKKOS_ENABLE_CUDA$")
  if(NOT compiler AND cuda)
    set(compiler ${kokkos}/bin/nvcc_wrapper)
  elseif(NOT compiler)
    set(compiler ${CMAKE_CXX_COMPILER})
  endif()
  ExternalProject_Add(${target} SOURCE_DIR ${PROJECT_SOURCE_DIR}/packages/device PREFIX ${CMAKE_CURRENT_BINARY_DIR}/${target}
                      CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_COMPILER=${compiler} -DKokkos_ROOT=${kokkos}
                                 -DCMAKE_LIBRARY_OUTPUT_DIRECTORY=${folder} --log-level=WARNING -Wno-dev
                                 -DISCHUR_WARNINGS_AS_ERRORS=${ISCHUR_WARNINGS_AS_ERRORS}
                      BUILD_ALWAYS ON INSTALL_COMMAND "")
endfunction()

set(ISCHUR_DEVICE_KOKKOS "" CACHE PATH "Prefix of a static Kokkos for a GPU; the library of device kernels is built with it")
set(ISCHUR_DEVICE_COMPILER "" CACHE FILEPATH "Compiler for that Kokkos, such as hipcc; by default its nvcc_wrapper")
if(ISCHUR_DEVICE_KOKKOS)
  ischur_add_device_library(ischur_device ${ISCHUR_DEVICE_KOKKOS} ${PROJECT_BINARY_DIR}/lib)
  add_dependencies(ischur_installable ischur_device)
  if(ISCHUR_INSTALL)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/lib/libiSchurDevice.so DESTINATION ${CMAKE_INSTALL_LIBDIR})
  endif()
endif()
