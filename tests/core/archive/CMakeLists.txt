paretod_test(core_archive rapidcheck)
