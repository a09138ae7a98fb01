if(ISCHUR_IN_TRILINOS)
  # TriBITS made the target, before this project's settings were in force.
  add_library(iSchur::iSchur ALIAS ${ISCHUR_LIBRARY})
  get_directory_property(options COMPILE_OPTIONS)
  target_compile_options(${ISCHUR_LIBRARY} PRIVATE ${options})
  target_link_libraries(${ISCHUR_LIBRARY} PUBLIC $<BUILD_INTERFACE:ischur_trilinos>)
else()
  set(ISCHUR_LIBRARY iSchur)
  ischur_add_library(iSchur iSchur)
  target_link_libraries(iSchur PUBLIC ischur_trilinos)
  # A program that only calls Trilinos::Details::getLinearSolver("iSchur", ...) names no symbol of the library,
  # and the linker would drop it.
  if(ISCHUR_SHARED_LIBS)
    set(keep "$<$<PLATFORM_ID:Linux>:LINKER:--push-state,--no-as-needed,$<TARGET_FILE:iSchur::iSchur>,--pop-state>")
  else()
    set(keep "LINKER:-u,$<$<PLATFORM_ID:Darwin>:_>_ZN6iSchur27registerLinearSolverFactoryEv")
  endif()
  target_link_options(iSchur INTERFACE "${keep}")
  file(GLOB headers CONFIGURE_DEPENDS iSchur_*.hpp c/*.h)
  ischur_install(iSchur EXPORT HEADERS ${headers})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
target_sources(${ISCHUR_LIBRARY} PRIVATE ${sources} $<TARGET_OBJECTS:ischur_kernels>)
target_compile_features(${ISCHUR_LIBRARY} PUBLIC cxx_std_17)
target_link_libraries(${ISCHUR_LIBRARY} PRIVATE ${CMAKE_DL_LIBS} ${OpenMP_CXX_LIBRARIES})
target_include_directories(${ISCHUR_LIBRARY} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                                                    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/packages>)
option(ISCHUR_USE_SCOTCH "Use Scotch, if Zoltan2 has it" ON)
if(NOT ISCHUR_USE_SCOTCH)
  set_property(SOURCE decomposition/CutByScotch.cpp decomposition/GraphPartitioner.cpp direct/DissectionOrder.cpp
               APPEND PROPERTY COMPILE_DEFINITIONS ISCHUR_WITHOUT_SCOTCH)
endif()

# The C interface, without Trilinos's headers and flags. iSchurConfig.cmake.in defines its installed twin.
add_library(ischur_c INTERFACE)
add_library(iSchur::c ALIAS ischur_c)
target_include_directories(ischur_c INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/c)
target_link_libraries(ischur_c INTERFACE $<LINK_ONLY:${ISCHUR_LIBRARY}> MPI::MPI_C)
