add_executable(bench_papers EXCLUDE_FROM_ALL lab.cc main.cc modes.cc reproductions.cc)
target_link_libraries(bench_papers PRIVATE tests_bench_bare core_statistics Threads::Threads)
