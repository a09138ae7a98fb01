# iSchur::flow, for a Flow that is built with iSchur. Where a version of OPM that OpmVersions.hpp knows is installed
# as a shared library, also the plug-in and its command.
find_package(nlohmann_json QUIET)
if(NOT nlohmann_json_FOUND)
  message(STATUS "Nothing is built for OPM Flow: nlohmann_json was not found")
  return()
endif()

# The sources need no OPM. The headers do, and are compiled with Flow.
add_library(ischur_flow_session STATIC Circumstances.cpp Session.cpp Settings.cpp Weights.cpp Wells.cpp)
add_library(iSchur::flow ALIAS ischur_flow_session)
set_target_properties(ischur_flow_session PROPERTIES EXPORT_NAME flow OUTPUT_NAME iSchur_flow_session)
target_link_libraries(ischur_flow_session PUBLIC iSchur PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_include_directories(ischur_flow_session INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                                         $<INSTALL_INTERFACE:${ISCHUR_INCLUDE_FOLDER}/flow>)
set_source_files_properties(Session.cpp PROPERTIES COMPILE_DEFINITIONS ISCHUR_VERSION="${PROJECT_VERSION}")
ischur_install(ischur_flow_session EXPORT)
if(ISCHUR_INSTALL)
  install(FILES iSchur_Flow.hpp Circumstances.hpp DuneSolvers.hpp DuneSystem.hpp OpmVersions.hpp Session.hpp System.hpp
          DESTINATION ${ISCHUR_INCLUDE_FOLDER}/flow)
endif()

# OPM's own CMake package would ask for all that a whole simulator needs; this takes its libraries and headers.
find_path(ISCHUR_OPM_INCLUDE_DIR opm/simulators/linalg/PreconditionerFactory.hpp)
find_path(ISCHUR_DUNE_INCLUDE_DIR dune/istl/bcrsmatrix.hh)
find_library(ISCHUR_OPM_SIMULATORS opmsimulators)
find_library(ISCHUR_OPM_COMMON opmcommon)
find_library(ISCHUR_OPM_GRID opmgrid)
find_library(ISCHUR_DUNE_COMMON dunecommon)
if(NOT (ISCHUR_OPM_INCLUDE_DIR AND ISCHUR_DUNE_INCLUDE_DIR AND ISCHUR_OPM_SIMULATORS AND ISCHUR_OPM_COMMON
        AND ISCHUR_OPM_GRID AND ISCHUR_DUNE_COMMON))
  message(STATUS "ischur-flow is not built: OPM's headers and libraries were not found")
  return()
endif()
file(REAL_PATH ${ISCHUR_OPM_SIMULATORS} opm_library)
cmake_path(GET opm_library FILENAME opm_soname)
string(REPLACE "libopmsimulators.so." "" opm_version ${opm_soname})
file(STRINGS versions.txt opm_versions)
if(NOT opm_version IN_LIST opm_versions)
  list(JOIN opm_versions ", " opm_versions)
  message(STATUS "ischur-flow is not built: it needs the shared library of OPM ${opm_versions}, not ${opm_library}")
  return()
endif()
string(REPLACE "." "" opm_number ${opm_version})

# What code that includes OpmVersions.hpp needs. The folder `missing` has what OPM forgets to install.
add_library(ischur_opm INTERFACE)
target_include_directories(ischur_opm SYSTEM INTERFACE ${ISCHUR_OPM_INCLUDE_DIR} ${ISCHUR_DUNE_INCLUDE_DIR})
target_compile_definitions(ischur_opm INTERFACE ISCHUR_OPM_VERSION=${opm_number})
if(opm_number GREATER_EQUAL 202510)
  target_compile_features(ischur_opm INTERFACE cxx_std_20)
endif()
target_compile_options(ischur_opm INTERFACE -idirafter${CMAKE_CURRENT_SOURCE_DIR}/missing)
target_link_libraries(ischur_opm INTERFACE ischur_flow_session ${ISCHUR_OPM_SIMULATORS} ${ISCHUR_OPM_COMMON}
                                           ${ISCHUR_OPM_GRID} ${ISCHUR_DUNE_COMMON})

add_library(ischur_flow MODULE Preload.cpp Spawn.cpp)
set_target_properties(ischur_flow PROPERTIES OUTPUT_NAME iSchur_flow
                                             LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_compile_options(ischur_flow PRIVATE -O1) # it only passes pointers on, for four operators of each block size
target_link_libraries(ischur_flow PRIVATE ischur_opm ${CMAKE_DL_LIBS})
target_link_options(ischur_flow PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

# write_command(FILE BIN LIB): the command, for a tree that has it in the folder BIN and the plug-in in LIB.
function(write_command file bin lib)
  file(RELATIVE_PATH plugin_from_bin ${bin} ${lib}/libiSchur_flow.so)
  configure_file(ischur-flow.in ${file} @ONLY USE_SOURCE_PERMISSIONS)
endfunction()
set_target_properties(ischur_flow PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
write_command(${PROJECT_BINARY_DIR}/bin/ischur-flow ${PROJECT_BINARY_DIR}/bin ${PROJECT_BINARY_DIR}/lib)

ischur_install(ischur_flow)
if(ISCHUR_INSTALL)
  write_command(installed/ischur-flow ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/ischur-flow TYPE BIN)
endif()
