"""What this integration shares with the others. Every file here is a copy."""
