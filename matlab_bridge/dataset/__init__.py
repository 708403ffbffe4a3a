"""The EEG structure: its fields, events, epochs and ICA, in .set, .fdt and .study files."""
