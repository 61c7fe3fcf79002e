paretod_test(core_trial)
