"""The built-in models. Each is written as a user would write their own."""
