"""Speed against peers, and the growth of time and memory with the rows."""
