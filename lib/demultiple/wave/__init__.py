"""Earth models, wave-equation modelling and migration."""
