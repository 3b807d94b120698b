"""The Claims screen."""

from hailchi.ui import claims_input, claims_screen, frame

frame.set_up("Claims")
if claims := claims_input.choose_claims():
    claims_screen.show(claims)
frame.display_settings()
