"""Reading dates, and the calendar that they follow."""
