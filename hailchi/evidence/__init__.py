"""The one judgement of a place and a day, and what must be fetched for it. Start with `judgement`, then `judging`."""
