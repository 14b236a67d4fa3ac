"""The solver, and the questions that call it many times."""
