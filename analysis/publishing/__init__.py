"""From parameters, through papermill and Jupyter Book, to an output folder."""
