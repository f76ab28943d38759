"""Cube utilities"""
