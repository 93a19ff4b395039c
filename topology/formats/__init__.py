"""The file formats. Each yields plain records with their file and line."""
