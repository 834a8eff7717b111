"""The array form of a shop and its solutions, and the conversion to it and back."""
