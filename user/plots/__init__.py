"""Plots"""
