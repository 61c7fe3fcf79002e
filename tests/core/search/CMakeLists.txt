paretod_test(core_search)
