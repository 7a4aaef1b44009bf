"""The one engine that gives columns their fields, and notes how it read them."""
