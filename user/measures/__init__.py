"""Measures"""
