"""Whether intervals differ between conditions, in one recording or over subjects."""
