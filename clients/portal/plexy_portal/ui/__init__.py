"""What the user sees: questions, and the sign that a session is running."""
