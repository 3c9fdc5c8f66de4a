"""Ports and sockets: naming them, opening them, and taking turns on them."""
