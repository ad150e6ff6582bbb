"""Train the shank networks and the intent mixtures. Only `networks` and `fit_shanks` need torch."""
