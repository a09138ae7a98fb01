if(NOT TARGET ischur_flow OR NOT ISCHUR_TEST_PREFIX)
  return()
endif()

add_library(flow_poison MODULE Poison.cpp)
target_include_directories(flow_poison PRIVATE $<TARGET_PROPERTY:iSchur,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(flow_poison PRIVATE iSchur ${CMAKE_DL_LIBS})
set_target_properties(flow_poison PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

ischur_add_test(hooks SOURCES Hooks.cpp LIBRARIES $<TARGET_FILE:ischur_flow> ischur_opm)
add_dependencies(test_hooks ischur_flow)

get_target_property(definitions ischur_opm INTERFACE_COMPILE_DEFINITIONS)
string(REGEX MATCH "OPM_VERSION=[0-9]+" opm_version "${definitions}")
set(environment ${ISCHUR_CONSUMER_ENVIRONMENT} ISCHUR=${ISCHUR_TEST_PREFIX}/bin/ischur-flow PREFIX=${ISCHUR_TEST_PREFIX}
                POISON=$<TARGET_FILE:flow_poison> ${opm_version})
foreach(name deck settings weights saving coupled linked)
  add_test(NAME flow.${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh)
  set_tests_properties(flow.${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 PROCESSORS 2 FIXTURES_REQUIRED installed
                                               ENVIRONMENT "${environment}")
endforeach()
