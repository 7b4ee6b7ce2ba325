"""What a user's page keeps between clicks."""
