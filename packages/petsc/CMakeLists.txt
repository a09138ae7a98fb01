# PETSc's -pc_type ischur, on the C interface.
include(${PROJECT_SOURCE_DIR}/cmake/FindRealPetsc.cmake)
if(NOT TARGET ischur_real_petsc)
  message(STATUS "libiSchur_petsc is not built: pkg-config finds no PETSc 3.18 or later for real doubles")
  return()
endif()

add_library(ischur_petsc MODULE Fields.c Finish.c Host.c Options.c Plugin.c Readable.c Rows.c Statements.c)
set_target_properties(ischur_petsc PROPERTIES OUTPUT_NAME iSchur_petsc C_STANDARD 11)
target_link_libraries(ischur_petsc PRIVATE iSchur::c ischur_real_petsc ${CMAKE_DL_LIBS})
list(GET PETSC_LINK_LIBRARIES 0 petsc_library)
set_source_files_properties(Host.c PROPERTIES COMPILE_DEFINITIONS ISCHUR_PETSC_LIBRARY="${petsc_library}")
ischur_install(ischur_petsc)
# PETSc closes the library in PetscFinalize(), before Kokkos ends.
target_link_options(ischur_petsc PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-z,nodelete>)
