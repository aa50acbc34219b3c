"""Input methods: text fields on one side, one trusted input method on the other.

The input method hears only of the field that has the keyboard, and of none under the lock. It is
an ordinary program that may hang or die, so no key depends on it for long. All of this loads when
the first client asks.
"""
