"""What each command does from end to end, a file a command, and the parts that they share."""
