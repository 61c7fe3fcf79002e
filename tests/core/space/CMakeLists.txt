paretod_test(core_space)
