"""The public functions, for any host: gate, solver, result.

A backend publishes each with its graph in place of the host, and keywords in place of `options`.
`manual` fills in the names after a dollar sign, and adds the backend's graph, options and errors.
"""
