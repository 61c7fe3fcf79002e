# Built by `./dev bench fuzz`, with Clang.
add_executable(fuzz EXCLUDE_FROM_ALL parsers.cc)
target_link_libraries(fuzz PRIVATE client_files client_worker_simulator core_search)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
