add_executable(bench_load EXCLUDE_FROM_ALL load.cc)
target_link_libraries(bench_load PRIVATE core_base proto_api)
add_executable(bench_sqlite EXCLUDE_FROM_ALL sqlite_floor.cc)
target_link_libraries(bench_sqlite PRIVATE SQLite::SQLite3)
