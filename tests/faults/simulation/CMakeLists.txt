paretod_test(server_session SQLite::SQLite3)
target_compile_options(tests_faults_simulation PRIVATE -O1)
