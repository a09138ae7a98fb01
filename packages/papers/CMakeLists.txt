# The small tables of each paper are a test.
if(ISCHUR_BUILD_TESTS)
  file(GLOB papers CONFIGURE_DEPENDS tables/*.sh)
  foreach(file ${papers})
    get_filename_component(paper ${file} NAME_WE)
    add_test(NAME papers.${paper}
             COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run --small --ischur ${PROJECT_BINARY_DIR}/bin/ischur ${paper})
    set(environment MPIEXEC=${MPIEXEC_EXECUTABLE} ISCHUR_DATA_DIR=${ISCHUR_DATA_DIR} OMPI_MCA_pml=ob1
                    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1)
    set_tests_properties(papers.${paper} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
  endforeach()
endif()
