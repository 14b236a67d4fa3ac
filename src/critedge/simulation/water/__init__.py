"""What makes EPANET sound for a damaged network, and tells why one is short."""
