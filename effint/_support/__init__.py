"""What every layer needs: checks, text files, progress, lazy imports and compilation."""
