paretod_test(core_view)
