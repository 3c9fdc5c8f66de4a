"""From the archive to the recorder's statistics, and to CSV."""
