paretod_test(client_plot)
