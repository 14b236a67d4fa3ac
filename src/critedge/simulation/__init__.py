"""Failures in the field's own physics: EPANET for water, and a DC flow for power."""
