"""The Report tab, and the clinic details that head every report."""
