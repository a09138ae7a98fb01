# The examples on an installed Trilinos that has iSchur as one of its packages. See ../trilinos-tree.
cmake_minimum_required(VERSION 3.23)
project(TrilinosConsumer LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
find_package(Trilinos REQUIRED COMPONENTS iSchur)
find_package(MPI REQUIRED)
enable_testing()

string(APPEND CMAKE_CXX_FLAGS " ${Trilinos_CXX_COMPILER_FLAGS}")
set(examples ${PROJECT_SOURCE_DIR}/../../../example)

foreach(example belos factory stratimikos)
  add_executable(example_${example} ${examples}/${example}.cpp)
  target_include_directories(example_${example} SYSTEM PRIVATE ${Trilinos_INCLUDE_DIRS} ${Trilinos_TPL_INCLUDE_DIRS})
  target_link_libraries(example_${example} PRIVATE ${Trilinos_LIBRARIES} ${Trilinos_TPL_LIBRARIES} MPI::MPI_CXX)
  add_test(NAME ${example} COMMAND ${MPIEXEC_EXECUTABLE} -n 2 --bind-to none $<TARGET_FILE:example_${example}>
           WORKING_DIRECTORY ${examples})
  set_tests_properties(${example} PROPERTIES TIMEOUT 300)
endforeach()

find_file(factory_object iSchur_ifpack2_factory.o PATHS ${Trilinos_LIBRARY_DIRS} REQUIRED NO_DEFAULT_PATH)
target_sources(example_factory PRIVATE ${factory_object})
