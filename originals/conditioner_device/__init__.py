"""The conditioner itself: frames, link and client. It imports no Home Assistant."""
