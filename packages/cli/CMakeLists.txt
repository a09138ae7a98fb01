find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

# What the command shares with the benchmark.
add_library(ischur_loader STATIC Input.cpp Layout.cpp Loader.cpp Ranks.cpp Text.cpp)
target_link_libraries(ischur_loader PUBLIC iSchur ischur_gallery ischur_io)

add_executable(ischur Advice.cpp Arguments.cpp Charts.cpp Console.cpp DoorFiles.cpp Generate.cpp Json.cpp JsonSettings.cpp
                      Main.cpp Page.cpp Plot.cpp Reference.cpp Replay.cpp Run.cpp SavedFolder.cpp Settings.cpp Summary.cpp
                      Symmetry.cpp Tune.cpp)
target_link_libraries(ischur PRIVATE ischur_loader CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(Arguments.cpp PROPERTIES COMPILE_DEFINITIONS ISCHUR_VERSION="${PROJECT_VERSION}")
