paretod_library(PUBLIC core_archive core_base core_engines core_indicators core_problems core_search
                       core_study)
