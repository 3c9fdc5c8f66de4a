"""What both conditioner integrations do alike."""
