# Stops with one sentence if an installed Trilinos lacks an option that iSchur needs.
include(CheckCXXSymbolExists)

function(ischur_require_option option header macro)
  set(CMAKE_REQUIRED_LIBRARIES ischur_trilinos)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  check_cxx_symbol_exists(${macro} ${header} ISCHUR_${macro})
  if(NOT ISCHUR_${macro})
    unset(ISCHUR_${macro} CACHE) # so that another Trilinos is asked anew
    message(FATAL_ERROR "iSchur needs a Trilinos that was built with ${option}=ON, "
                        "which the one in ${Trilinos_DIR} was not.")
  endif()
endfunction()

if(NOT ISCHUR_IN_TRILINOS)
  ischur_require_option(TPL_ENABLE_MPI Teuchos_config.h HAVE_TEUCHOS_MPI)
  ischur_require_option(Tpetra_INST_DOUBLE TpetraCore_config.h HAVE_TPETRA_INST_DOUBLE)
endif()
