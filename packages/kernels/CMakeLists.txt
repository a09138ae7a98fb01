file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(ischur_kernels OBJECT ${sources} ../device/Device.cpp ../device/Emulator.cpp ../device/KokkosDevice.cpp)
target_include_directories(ischur_kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(ischur_kernels PUBLIC ischur_kokkos)
# Vector types cross only inlined calls, so their calling convention does not matter.
target_compile_options(ischur_kernels PRIVATE -ffp-contract=fast -Wno-psabi)
