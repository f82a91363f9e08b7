"""The steps of training a model. `disfl.train` composes them."""
