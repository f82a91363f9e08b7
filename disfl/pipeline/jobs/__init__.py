"""Works through many files into a folder: in this process, in several, or on a Dask cluster."""
