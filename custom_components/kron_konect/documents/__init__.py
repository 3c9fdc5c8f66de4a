"""What an owner takes away: summaries, the report, exports, and their links."""
