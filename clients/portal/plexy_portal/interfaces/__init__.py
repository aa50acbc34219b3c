"""A file for each of the backend interfaces `org.freedesktop.impl.portal.*`."""
