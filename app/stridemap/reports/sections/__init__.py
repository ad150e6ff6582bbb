"""The parts of a PDF. Each module has a function that takes a `Report` and yields its blocks, or none."""
