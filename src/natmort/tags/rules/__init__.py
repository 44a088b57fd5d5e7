"""The rules that every tag fit is judged by."""
