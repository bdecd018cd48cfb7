"""Estimating models: EM, the search for the best optimum, and what is built on many fits."""
