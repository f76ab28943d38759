"""Earth models, modelling and migration"""
