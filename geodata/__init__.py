"""Files to arrays and back. Whatever is odd about a file is settled here, once."""
