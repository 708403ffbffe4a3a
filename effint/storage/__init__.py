"""What effint writes: results inside a dataset, tables, and the files that hold them."""
