"""Code that needs torch, from the `deep` extra. Nothing here is imported to run a model."""
