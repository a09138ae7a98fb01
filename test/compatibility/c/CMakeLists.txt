cmake_minimum_required(VERSION 3.23)
project(Application LANGUAGES C)

find_package(iSchur 0.1 REQUIRED COMPONENTS c)

add_executable(program Program.c)
set_target_properties(program PROPERTIES C_STANDARD 11)
target_link_libraries(program PRIVATE iSchur::c m)
target_compile_options(program PRIVATE -Wall -Werror)
