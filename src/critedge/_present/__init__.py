"""Results, their words and tables, and their drawing."""
