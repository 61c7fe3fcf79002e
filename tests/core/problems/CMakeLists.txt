paretod_test(core_problems)
