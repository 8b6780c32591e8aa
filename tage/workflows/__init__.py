"""Steps that compute with a method, and then render what it stored."""
