"""Studies that take many fits: comparisons, convergence, sweeps and the checked analysis."""
