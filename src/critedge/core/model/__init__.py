"""What is asked: a checked network, a budget and the measure of damage."""
