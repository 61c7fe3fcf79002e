pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET GLOBAL re2)
paretod_library(PUBLIC client_files client_worker_system core_expressions
                PRIVATE core_problems PkgConfig::RE2)
