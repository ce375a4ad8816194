"""What a solve gives back."""
