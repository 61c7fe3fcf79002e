paretod_test(core_choice)
