paretod_library(PUBLIC core_base core_problems core_space core_study
                PRIVATE core_search nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus unistring)
