add_executable(sutgsf_program sutgsf/main.cpp)
set_target_properties(sutgsf_program PROPERTIES OUTPUT_NAME sutgsf)
target_link_libraries(sutgsf_program PRIVATE sutgsf_application CLI11::CLI11)
# Parsing the command line takes no time, and optimizing CLI11 takes most of a minute.
target_compile_options(sutgsf_program PRIVATE -O0)
