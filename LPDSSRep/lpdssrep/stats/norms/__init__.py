"""What is normal among healthy people, and how far one person lies from it."""
