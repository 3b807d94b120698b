"""The Claims screen."""

from hailchi.ui.claims import claims_input, claims_screen
from hailchi.ui.shared import frame

frame.set_up("Claims")
if claims := claims_input.choose_claims():
    claims_screen.show(claims)
frame.display_settings()
