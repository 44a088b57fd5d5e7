"""What a worker process does. Only this folder imports the libraries of numbers."""
