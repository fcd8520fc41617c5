"""What every layer shares: errors, argument checks and display."""
