"""The Kron Konect integration."""
