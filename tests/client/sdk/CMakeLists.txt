paretod_test(client_sdk)
add_dependencies(tests_client_sdk paretod)
