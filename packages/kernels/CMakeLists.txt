file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(ischur_kernels OBJECT ${sources} ../device/Device.cpp ../device/Emulator.cpp ../device/KokkosDevice.cpp)
target_include_directories(ischur_kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(ischur_kernels PUBLIC ischur_kokkos)
# Vector types cross only inlined calls, so their calling convention does not matter.
target_compile_options(ischur_kernels PRIVATE -ffp-contract=fast -Wno-psabi)

# Threads where Kokkos has none. The libraries go by their paths, so that no user needs OpenMP's target or flags.
if(OpenMP_CXX_FOUND)
  separate_arguments(flags NATIVE_COMMAND "${OpenMP_CXX_FLAGS}")
  set_source_files_properties(Threads.cpp PROPERTIES COMPILE_OPTIONS "${flags}" INCLUDE_DIRECTORIES "${OpenMP_CXX_INCLUDE_DIRS}")
  target_link_libraries(ischur_kernels PUBLIC ${OpenMP_CXX_LIBRARIES})
endif()
