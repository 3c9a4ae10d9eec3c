"""How the models are computed. Arrays go in and come out: nothing here knows a model's class."""
