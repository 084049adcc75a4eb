"""Reading a learning platform's gradebook, and writing the file to upload."""
