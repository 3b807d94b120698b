"""The Storms screen, and the dashboard's entry point."""

from hailchi.ui import frame, storms_screen

frame.set_up("Storms")
storms_screen.show()
frame.display_settings()
