"""Earlier methods of edit detection, to measure ours against."""
