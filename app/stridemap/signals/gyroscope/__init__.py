"""HuGaDB's gyroscopes, and their faults."""
