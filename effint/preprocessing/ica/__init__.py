"""Independent component analysis of samples that are already gathered."""
