# A project of its own, which knows iSchur only as an installed package. test/package builds and runs it.
cmake_minimum_required(VERSION 3.23)
project(iSchurIntegration LANGUAGES C CXX)

find_package(Trilinos REQUIRED)
find_package(iSchur 0.1 REQUIRED COMPONENTS stratimikos ifpack2_factory)
find_package(GTest REQUIRED)
enable_testing()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)
add_link_options(LINKER:--as-needed)
set(examples ${PROJECT_SOURCE_DIR}/../../example)

# Trilinos comes before iSchur on every link line: the order in which the factory is most easily lost.
ischur_import(application_trilinos MueLu Teko Ifpack2 Belos)
add_library(support OBJECT Support.cpp ../support/Main.cpp)
target_include_directories(support PUBLIC ${examples})
target_link_libraries(support PUBLIC application_trilinos GTest::gmock MPI::MPI_CXX)

function(add_route name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE support ${library})
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:${name}>
           WORKING_DIRECTORY ${examples})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 FAIL_REGULAR_EXPRESSION "bound to its own factory")
endfunction()

add_route(factory iSchur::ifpack2_factory FactoryTest.cpp)
add_route(linear_solver iSchur::iSchur LinearSolverTest.cpp)
add_route(stratimikos iSchur::stratimikos StratimikosTest.cpp)
add_route(coarse_solver iSchur::iSchur CoarseSolverTest.cpp)

# Where the factory cannot work, it says so.
file(CONFIGURE OUTPUT Empty.cpp CONTENT "")
add_library(plugin MODULE ${PROJECT_BINARY_DIR}/Empty.cpp)
target_link_libraries(plugin PRIVATE iSchur::ifpack2_factory)
add_executable(load_plugin LoadPlugin.cpp)
target_link_libraries(load_plugin PRIVATE -Wl,--no-as-needed application_trilinos ${CMAKE_DL_LIBS})
add_test(NAME factory_in_plugin COMMAND load_plugin $<TARGET_FILE:plugin>)
set_tests_properties(factory_in_plugin PROPERTIES PASS_REGULAR_EXPRESSION "bound to its own factory")

# Every installed header compiles alone.
get_target_property(include_folder iSchur::iSchur INTERFACE_INCLUDE_DIRECTORIES)
file(GLOB headers ${include_folder}/*.hpp)
add_library(headers OBJECT)
foreach(header ${headers})
  get_filename_component(name ${header} NAME_WE)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "#include \"${header}\"\n")
  target_sources(headers PRIVATE ${PROJECT_BINARY_DIR}/${name}.cpp)
endforeach()
target_link_libraries(headers PRIVATE iSchur::stratimikos)
