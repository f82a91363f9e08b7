"""`disfl serve`: cleaning over HTTP, for dictation apps and for programs in other languages."""
