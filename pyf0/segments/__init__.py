"""From labels or sound to words, phones, syllables and pauses."""
