"""Small tools that know nothing of studies or of the model."""
