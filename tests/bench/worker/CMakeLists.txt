add_executable(bench_spawn EXCLUDE_FROM_ALL spawn.cc)
