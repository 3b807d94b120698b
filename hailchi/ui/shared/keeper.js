// Holds the key to this tab's work on the server. It is in sessionStorage, so no other tab, browser or link has it.
const NAME = "hailchi-work";

export default function ({ data, setTriggerValue }) {
  const stored = sessionStorage.getItem(NAME);
  if (data.key) sessionStorage.setItem(NAME, data.key);
  else if (data.settled) sessionStorage.removeItem(NAME);
  else if (stored) setTriggerValue("key", stored);
}
