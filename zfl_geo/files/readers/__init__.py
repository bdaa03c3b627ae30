"""One module for each family of formats. Its `entries(path, request)` lists the layers of a file."""
