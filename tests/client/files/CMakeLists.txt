paretod_test(client_files)
