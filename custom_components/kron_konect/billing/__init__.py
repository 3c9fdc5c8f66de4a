"""Tariffs, periods, costs and demand. Pure: curves and terms in, values out."""
