"""Life data, maximum likelihood, nonparametric curves and uncertainty."""
