paretod_test(core_base)
