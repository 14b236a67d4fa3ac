"""What the searches of all engines are built from."""
