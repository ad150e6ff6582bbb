"""Public recordings, protocols and scores."""
