"""Pictures of figures that were computed elsewhere; they need matplotlib."""
