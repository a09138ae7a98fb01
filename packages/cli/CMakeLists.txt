find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

# What the command shares with the benchmark.
add_library(ischur_loader STATIC Input.cpp Layout.cpp Loader.cpp Ranks.cpp Text.cpp)
target_link_libraries(ischur_loader PUBLIC iSchur ischur_gallery ischur_io)

add_executable(ischur Advice.cpp Arguments.cpp Console.cpp Generate.cpp Json.cpp Main.cpp Plot.cpp Reference.cpp
                      Run.cpp Settings.cpp Summary.cpp Symmetry.cpp)
target_link_libraries(ischur PRIVATE ischur_loader CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(Arguments.cpp PROPERTIES COMPILE_DEFINITIONS ISCHUR_VERSION="${PROJECT_VERSION}")
