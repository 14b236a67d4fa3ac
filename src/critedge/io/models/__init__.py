"""Water and power models: their demand, supply and limits, and what a simulation needs."""
