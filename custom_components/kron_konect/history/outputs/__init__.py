"""What is made from the archive: statistics, CSV files and reports."""
