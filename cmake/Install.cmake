# What `cmake --install` and CPack deliver. The installed tree can be moved.

include(CMakePackageConfigHelpers)

set(targets)
foreach(target iSchur ischur_stratimikos ischur_ifpack2_factory ischur_ifpack2_object)
  if(TARGET ${target})
    list(APPEND targets ${target})
  endif()
endforeach()
set(command)
if(TARGET ischur)
  set(command ischur)
endif()

add_custom_target(ischur_installable)
add_dependencies(ischur_installable ${targets} ${command})

if(NOT ISCHUR_INSTALL)
  return()
endif()

set(include_folder ${CMAKE_INSTALL_INCLUDEDIR}/iSchur)
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/iSchur)

install(TARGETS ${targets} EXPORT iSchurTargets OBJECTS DESTINATION ${CMAKE_INSTALL_LIBDIR}/iSchur
        INCLUDES DESTINATION ${include_folder})
file(GLOB headers CONFIGURE_DEPENDS src/iSchur_*.hpp)
if(TARGET ischur_stratimikos)
  list(APPEND headers packages/stratimikos/iSchur_Stratimikos.hpp)
endif()
install(FILES ${headers} DESTINATION ${include_folder})

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(TARGET ${targets} ${command} PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)
set_property(TARGET ${targets} APPEND PROPERTY INSTALL_RPATH $ORIGIN)
if(command)
  set_property(TARGET ${command} APPEND PROPERTY INSTALL_RPATH $ORIGIN/${bin_to_lib})
  install(TARGETS ${command})
endif()

install(EXPORT iSchurTargets NAMESPACE iSchur:: DESTINATION ${cmake_folder})
configure_file(cmake/iSchurConfig.cmake.in package/iSchurConfig.cmake @ONLY)
write_basic_package_version_file(package/iSchurConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/iSchurConfig.cmake
              ${PROJECT_BINARY_DIR}/package/iSchurConfigVersion.cmake cmake/iSchurTrilinos.cmake
        DESTINATION ${cmake_folder})

set(doc_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/ischur)
install(FILES LICENSE DESTINATION ${doc_folder} RENAME copyright)
install(FILES README.md DESTINATION ${doc_folder} OPTIONAL)
install(DIRECTORY doc DESTINATION ${doc_folder} OPTIONAL)
install(DIRECTORY example DESTINATION ${doc_folder} PATTERN run EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME ischur)
  set(CPACK_PACKAGE_CONTACT "The iSchur contributors")
  set(CPACK_PACKAGE_DESCRIPTION "The library, its headers and CMake package, and the ischur command.")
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
