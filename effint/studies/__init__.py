"""The parts of `effint.run_study`."""
