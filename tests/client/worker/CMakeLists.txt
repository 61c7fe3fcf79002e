paretod_test(client_worker)
