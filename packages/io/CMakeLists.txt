find_package(ZLIB REQUIRED)
find_package(FastFloat REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(EXPAT REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LibYaml REQUIRED IMPORTED_TARGET yaml-0.1)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(ischur_io STATIC ${sources})
target_include_directories(ischur_io PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/.. PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(ischur_io PRIVATE ZLIB::ZLIB FastFloat::fast_float ICU::i18n ICU::uc EXPAT::EXPAT
                                        PkgConfig::LibYaml)
