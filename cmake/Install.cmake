# What `cmake --install` and CPack deliver beside the targets of ischur_install(). The installed tree can be moved.

include(CMakePackageConfigHelpers)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/iSchur)
install(EXPORT iSchurTargets NAMESPACE iSchur:: DESTINATION ${cmake_folder})
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_LIBDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE libraries)
cmake_path(ABSOLUTE_PATH ISCHUR_INCLUDE_FOLDER BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE includes)
file(RELATIVE_PATH config_to_includes ${libraries}/cmake/iSchur ${includes})
foreach(language C CXX) # a wrapper may have been given by its name alone
  find_program(mpi_${language}_wrapper ${MPI_${language}_COMPILER} NO_CACHE)
endforeach()
configure_file(cmake/iSchurConfig.cmake.in package/iSchurConfig.cmake @ONLY)
# Sources written for an earlier release compile against this one. The soname changes with the layout.
write_basic_package_version_file(package/iSchurConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/iSchurConfig.cmake
              ${PROJECT_BINARY_DIR}/package/iSchurConfigVersion.cmake cmake/iSchurTrilinos.cmake
        DESTINATION ${cmake_folder})

if(TARGET ischur)
  ischur_install(ischur)
endif()

set(doc_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/ischur)
install(FILES LICENSE DESTINATION ${doc_folder} RENAME copyright)
install(FILES README.md CHANGELOG.md CITATION.cff DESTINATION ${doc_folder} OPTIONAL)
install(DIRECTORY doc DESTINATION ${doc_folder} OPTIONAL)
install(DIRECTORY example DESTINATION ${doc_folder} PATTERN run EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME ischur)
  set(CPACK_PACKAGE_CONTACT "The iSchur contributors")
  set(CPACK_PACKAGE_DESCRIPTION "The library, its headers and CMake package, the ischur command, and the plug-ins.")
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Beyond the shared libraries: what find_package(iSchur) looks for, and a fast BLAS.
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS trilinos-all-dev libopenmpi-dev libboost-dev libscotch-dev
         libptscotch-dev "libopenblas-serial-dev | libopenblas-dev")
  include(CPack)
endif()
