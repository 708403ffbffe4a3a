"""Four companion methods for EEG and ECG: arrays in, arrays out."""
