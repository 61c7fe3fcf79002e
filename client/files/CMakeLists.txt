paretod_library(PUBLIC core_base core_space core_study
                PRIVATE client_problems core_search nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
