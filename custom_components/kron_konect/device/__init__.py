"""The Kron Konect meter, with no Home Assistant in it."""
