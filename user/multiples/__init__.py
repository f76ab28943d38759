"""Predicting and removing multiples"""
